"""The fast preset with its coupling, its waves or one of the paper's two devices taken out."""

import math
from dataclasses import replace

import numpy as np
import pytest
from cases import standard
from virtual import Watched

from glmm_matching.agent import price_form
from glmm_matching.api import match
from glmm_matching.glmm.ports import Ports
from glmm_matching.model.edit import Edit
from glmm_matching.model.target import Target
from glmm_matching.network.wave import Wave
from glmm_matching.sim.fleet import SimulatedFleet


@pytest.fixture
def without_asking(monkeypatch):
    """The matcher would else ask for the costs that slow dynamics have not yet singled out."""
    monkeypatch.setattr("glmm_matching.matcher.scheduler.stall", lambda robots, preset: math.inf)


def simulated_seconds(cases=3):
    return sum(match(standard(s, 10) | {"solver": {"timeout": 12}}).time for s in range(cases))


def costs_shown(data):
    """Return how many of each robot's costs the matcher has, when it certifies."""
    fleet = Watched(data)
    fleet.next_result()
    return np.isfinite(fleet.matcher.dispatcher.scheduler.certifier.known).sum(axis=1)


def test_the_phase_lead_speeds_the_fast_preset(monkeypatch, without_asking):
    # It is not vital here, as it is in the paper's form: the implicit step also damps.
    with_it = simulated_seconds(cases=8)
    monkeypatch.setattr(price_form, "GAINS", price_form.GAINS.without_phase_lead())
    assert simulated_seconds(cases=8) > 1.15 * with_it


def test_the_fast_preset_needs_its_scattering(monkeypatch, without_asking):
    with_it = simulated_seconds()
    monkeypatch.setattr("glmm_matching.glmm.agent.Ports", lambda *args: Ports(*args[:3], False))
    assert simulated_seconds() > 2 * with_it


def test_without_the_coupling_the_matcher_is_shown_twice_as_many_costs(monkeypatch):
    case = standard(0, 20, topology="auto")
    coupled = costs_shown(case).sum()
    monkeypatch.setattr(price_form, "GAINS", replace(price_form.GAINS, a=1e-9))
    assert costs_shown(case).sum() > 2 * coupled


def drop_waves(monkeypatch, is_lost):
    """Packets still pass, so the links stay up."""
    send = SimulatedFleet.send

    def send_some(fleet, sender, receiver, message):
        if not (isinstance(message, Wave) and message.values.size and is_lost(receiver)):
            send(fleet, sender, receiver, message)

    monkeypatch.setattr(SimulatedFleet, "send", send_some)


@pytest.mark.parametrize("loss", [0.9, 1])
def test_a_robot_that_hears_few_waves_does_not_show_its_whole_row(monkeypatch, loss):
    rng = np.random.default_rng(0)
    drop_waves(monkeypatch, lambda receiver: receiver == "r3" and rng.random() < loss)
    assert all(costs_shown(standard(seed, 14, topology="auto"))[2] < 14 for seed in range(2))


def test_a_problem_ends_even_with_no_waves_at_all(monkeypatch):
    drop_waves(monkeypatch, lambda receiver: True)
    assert match(standard(0, 8, matcher_link="edges")).certified


def test_dynamics_that_go_on_from_their_last_state_decide_sooner(monkeypatch):
    def second_decision(seed):
        fleet = Watched(standard(seed, 14, topology="auto"))
        fleet.next_result()
        fleet.edit(Edit(add=(Target("new", (50.0, 50.0, 0.0)),), remove=("t1",)))
        return fleet.next_result().time

    warm = sum(map(second_decision, range(3)))
    monkeypatch.setattr(price_form.PriceForm, "resume", lambda form, last: False)
    assert warm < sum(map(second_decision, range(3)))
