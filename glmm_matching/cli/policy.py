"""`glmm-matching policy`."""

from argparse import Namespace

from glmm_matching.ros.bringup.policy import enclaves, policy_text
from glmm_matching.scenario.load import load_scenario
from glmm_matching.share import scenario_path


def command(options: Namespace) -> int:
    print(policy_text(enclaves(load_scenario(scenario_path(options.scenario)))))
    return 0
