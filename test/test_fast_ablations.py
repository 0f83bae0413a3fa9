"""The fast preset with the paper's two devices taken out."""

from cases import standard

from glmm_matching.api import match
from glmm_matching.glmm.ports import Ports
from glmm_matching.matching import price_form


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
