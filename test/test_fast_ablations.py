"""The fast preset with its waves, or one of the paper's two devices, taken out."""

import pytest
from cases import standard

from glmm_matching.api import match
from glmm_matching.glmm.ports import Ports
from glmm_matching.matching.robot import price_form


def simulated_seconds(cases=3):
    return sum(match(standard(s, 10) | {"solver": {"timeout": 30}}).time for s in range(cases))


def test_the_phase_lead_speeds_the_fast_preset(monkeypatch):
    # It is not vital here, as it is in the paper's form: the implicit step also damps.
    with_it = simulated_seconds(cases=20)
    monkeypatch.setattr(price_form, "GAINS", price_form.GAINS.without_phase_lead())
    assert simulated_seconds(cases=20) > 1.15 * with_it


def test_the_fast_preset_needs_its_scattering(monkeypatch):
    with_it = simulated_seconds()
    monkeypatch.setattr("glmm_matching.glmm.agent.Ports", lambda *args: Ports(*args[:3], False))
    assert simulated_seconds() > 2 * with_it


@pytest.mark.parametrize("link", ["direct", "edges"])
@pytest.mark.parametrize(("count", "topology"), [(10, "ring"), (20, "auto")])
def test_with_the_waves_cut_nothing_is_certified_in_three_times_the_usual_time(
    monkeypatch, link, count, topology
):
    cases = [standard(seed, count, matcher_link=link, topology=topology) for seed in range(3)]
    usual = sorted(match(case).time for case in cases)[1]
    # The links stay up and the offers still come, but no flow passes between neighbours.
    connect = Ports.connect
    monkeypatch.setattr(Ports, "connect", lambda ports, up: connect(ports, [False] * len(up)))
    assert not any(match(case | {"solver": {"timeout": 3 * usual}}).certified for case in cases)


def test_a_task_ends_even_with_the_waves_cut(monkeypatch):
    connect = Ports.connect
    monkeypatch.setattr(Ports, "connect", lambda ports, up: connect(ports, [False] * len(up)))
    assert match(standard(0, 8, matcher_link="edges")).certified
