"""Messages on the wire: what is good comes back whole, and what is bad is refused by reason."""

import json
import math
import random
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from cases import standard

from glmm_matching.matching import codec
from glmm_matching.matching.messages import Decision, Probe, Report, Task
from glmm_matching.matching.result import Result
from glmm_matching.radio.edge import EdgeEnd
from glmm_matching.radio.wave import BadMessageError, Wave
from glmm_matching.scenario.load import load_scenario
from glmm_matching.sim.fleet import Fleet
from glmm_matching.sim.link import MATCHER

KINDS = Task, Probe, Decision, Report


def tapped_fleet():
    fleet, sent = Fleet(load_scenario(standard(0))), []
    fleet.tap = lambda sender, receiver, message: sent.append(message)
    return fleet, sent


def test_every_message_of_a_run_survives_the_wire():
    fleet, sent = tapped_fleet()
    fleet.run(6)
    assert set(map(type, sent)) == {Wave, *KINDS}
    for message in sent:
        if isinstance(message, Wave):
            assert np.array_equal(Wave.decode(message.encode()).encode(), message.encode())
        else:
            text = codec.encode(message)
            assert codec.encode(codec.decode(text, *KINDS)) == text


def test_a_stored_version_1_result_opens_whole():
    text = (Path(__file__).parent / "stored/v1/result.json").read_text()
    assert (
        json.loads(text).items()
        <= json.loads(codec.encode_bare(codec.decode_bare(text, Result))).items()
    )


@pytest.mark.parametrize(
    ("data", "reason"),
    [
        ([], "length"),
        ([2, 1, 1, 1, 0, 0, 1], "version"),
        ([1, 1, 1, 1, 0, 0, 1, math.nan, 0], "value"),
        ([1, math.inf, 1, 1, 0, 0, 1], "value"),
        ([1, 1, 1, 1, 0, 0, 0], "value"),
    ],
)
def test_a_bad_wave_is_refused(data, reason):
    with pytest.raises(BadMessageError, match=reason):
        Wave.decode(data)


def test_only_the_newest_wave_is_taken_and_a_restart_is_not_stale():
    dropped = Counter()
    end = EdgeEnd(boot=1, dropped=dropped)
    arrivals = [(5, 1), (5, 3), (5, 2), (5, 3), (6, 1)]
    waves = (Wave(0, sequence, boot, 0.0, 0.0, 1.0, np.zeros(2)) for boot, sequence in arrivals)
    assert [end.accept(wave, 0.1, 0, 2) for wave in waves] == [True, True, False, False, True]
    assert dropped == {"stale": 2}


@pytest.mark.parametrize("seed", range(5))
def test_malformed_orders_and_reports_are_dropped_and_poison_nothing(seed):
    """Copies of real messages arrive with one number made unusable, or with their end missing."""
    rng, (fleet, sent) = random.Random(seed), tapped_fleet()
    refused = 0
    while not fleet.run(0.05, until=lambda: fleet.matcher.decision):
        assert fleet.now < 30
        for message in [each for each in sent[-8:] if not isinstance(each, Wave)]:
            text = codec.encode(message)
            cut = rng.choice([i for i, mark in enumerate(text) if mark == ":"]) + 1
            bad = rng.choice(["NaN", "1e999", "[[]]"])
            for broken in (text[:cut], f'{text[:cut]}{bad},"x":{text[cut:]}'):
                try:
                    deliver(fleet, codec.decode(broken, *KINDS))
                except BadMessageError:
                    refused += 1
    clean, _ = tapped_fleet()
    clean.run(30, until=lambda: clean.matcher.decision)
    assert refused
    assert fleet.matcher.decision.result.assignment == clean.matcher.decision.result.assignment


def deliver(fleet, message):
    if isinstance(message, Report):
        fleet.send(message.robot, MATCHER, message)
    else:
        fleet.send(MATCHER, "r1", message)
