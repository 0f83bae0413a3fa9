"""The command `policy`: an SROS 2 policy for a fleet."""

from argparse import ArgumentParser, Namespace

from glmm_matching.ros.bringup.policy import enclaves, policy_text
from glmm_matching.scenario.load import load_scenario
from glmm_matching.share import scenario_path


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("scenario", help="the fleet's YAML file")


def command(options: Namespace) -> int:
    print(policy_text(enclaves(load_scenario(scenario_path(options.scenario)))))
    return 0
