"""The fast preset with its waves, or one of the paper's two devices, taken out."""

from dataclasses import replace

import numpy as np
import pytest
from cases import standard

from glmm_matching.agent import price_form
from glmm_matching.api import match
from glmm_matching.glmm.ports import Ports
from glmm_matching.network.wave import Wave
from glmm_matching.sim.fleet import SimulatedFleet


def simulated_seconds(cases=3):
    return sum(match(standard(s, 10) | {"solver": {"timeout": 12}}).time for s in range(cases))


def test_the_phase_lead_speeds_the_fast_preset(monkeypatch):
    # It is not vital here, as it is in the paper's form: the implicit step also damps.
    with_it = simulated_seconds(cases=8)
    monkeypatch.setattr(price_form, "GAINS", price_form.GAINS.without_phase_lead())
    assert simulated_seconds(cases=8) > 1.15 * with_it


def test_the_fast_preset_needs_its_scattering(monkeypatch):
    with_it = simulated_seconds()
    monkeypatch.setattr("glmm_matching.glmm.agent.Ports", lambda *args: Ports(*args[:3], False))
    assert simulated_seconds() > 2 * with_it


def cut_the_waves(monkeypatch, how):
    """Heartbeats and packet still pass, so the links stay up."""
    send = SimulatedFleet.send

    def send_hollow(fleet, sender, receiver, message):
        if isinstance(message, Wave):
            message = replace(message, values=how(message.values))
        send(fleet, sender, receiver, message)

    monkeypatch.setattr(SimulatedFleet, "send", send_hollow)


@pytest.mark.parametrize("how", [np.zeros_like, lambda values: values[:0]], ids=["zero", "empty"])
@pytest.mark.parametrize(("count", "link"), [(5, "direct"), (5, "edges"), (10, "edges")])
def test_with_the_waves_cut_nothing_is_certified_in_three_times_the_usual_time(
    monkeypatch, how, count, link
):
    cases = [standard(seed, count, matcher_link=link) for seed in range(3)]
    usual = sorted(match(case).time for case in cases)[1]
    cut_the_waves(monkeypatch, how)
    assert not any(match(case | {"solver": {"timeout": 3 * usual}}).certified for case in cases)


def test_offers_alone_prove_nothing_while_the_prices_stand_still(monkeypatch):
    monkeypatch.setattr(price_form.PriceForm, "prices", lambda form: np.zeros(form.size))
    for seed in range(2):
        case = standard(seed, 20, topology="auto") | {"solver": {"timeout": 10}}
        assert not match(case).certified


def test_a_problem_ends_even_with_the_waves_cut(monkeypatch):
    cut_the_waves(monkeypatch, np.zeros_like)
    assert match(standard(0, 8, matcher_link="edges")).certified
