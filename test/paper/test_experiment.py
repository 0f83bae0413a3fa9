"""`glmm-matching paper`, and its stacked ring."""

import numpy as np
import pytest

from glmm_matching.agent.paper_form import whole_problem
from glmm_matching.cli.main import main
from glmm_matching.glmm import Graph
from glmm_matching.glmm.lockstep import Lockstep
from glmm_matching.paper.experiment import CASES, GAINS, STEP, Experiment
from glmm_matching.scenario.load import load_scenario
from glmm_matching.share import share_path


@pytest.fixture
def experiment():
    return Experiment(load_scenario(share_path("config/paper.yaml")))


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_the_stacked_ring_is_five_separate_agents(experiment, case):
    ring = [(i, (i + 1) % 5) for i in range(5)]
    ways = ring + [edge[::-1] for edge in ring]
    graph = Graph(ring, delays={way: case.delayed * experiment.delay(*way) for way in ways})
    parts = [whole_problem(i, row) for i, row in enumerate(experiment.costs)]
    gains = GAINS if case.phase_lead else GAINS.without_phase_lead()
    separate = Lockstep(parts, graph, gains, STEP, case.scattering, explicit=True)
    for _ in range(1000):
        separate.advance()
    stacked = experiment.run(case, 1000 * STEP, watch=lambda seconds: None)
    assert stacked.x[-1].reshape(5, -1) == pytest.approx(separate.x, abs=1e-9)
    assert np.abs(separate.x).max() > 0.1


def test_the_command_draws_each_figure_and_reports_each_case(tmp_path, capsys):
    assert main(["paper", "--duration", "2", "--output", str(tmp_path)]) == 0
    output = capsys.readouterr().out
    drawn = {path.stem for path in tmp_path.iterdir()}
    assert drawn == {"positions", "matching", *(case.name for case in CASES)}
    assert all(case.title in output for case in CASES)
    assert "optimal, certified" in output
    assert "ours are our own" in output
