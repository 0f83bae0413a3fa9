"""Messages on the wire: what is good comes back whole, and what is bad is refused by reason."""

import json
import math
import random
import re
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from cases import standard
from schedules import Schedule

from glmm_matching.consensus import Packet
from glmm_matching.errors import BadMessageError
from glmm_matching.model.status import Result
from glmm_matching.network import codec
from glmm_matching.network.edge import EdgeEnd
from glmm_matching.network.link import Links
from glmm_matching.network.wave import Wave
from glmm_matching.scenario.load import load_scenario
from glmm_matching.sim.fleet import SimulatedFleet


def test_all_the_packet_of_eventful_runs_survives_the_wire():
    kinds = Counter()
    for seed in range(4):
        schedule = Schedule(seed)
        schedule.play()
        for _, _, packet in schedule.old_packets:
            assert codec.decompress(codec.compress(packet), Packet) == packet
            kinds.update(k for k in ("forwarded", "entries", "snapshot") if getattr(packet, k))
    assert len(kinds) == 3


def test_a_stored_version_1_result_opens_whole():
    text = (Path(__file__).parents[1] / "stored/v1/result.json").read_text()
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
    end = EdgeEnd("r2", 1, Links(["r2"]), dropped)
    arrivals = [(5, 1), (5, 3), (5, 2), (5, 3), (6, 1)]
    waves = (Wave(0, sequence, boot, 0.0, 0.0, 1.0, np.zeros(2)) for boot, sequence in arrivals)
    assert [end.accept(wave, 0.1, 0, 2) for wave in waves] == [True, True, False, False, True]
    assert dropped == {"stale": 2}


def run_with_damaged_copies(seed, damage):
    """Each packet is followed by a damaged copy. Return the fleet, and how many were refused."""
    rng, sent, refused = random.Random(seed), [], 0
    fleet = SimulatedFleet(load_scenario(standard(0, matcher_link="edges")))
    while fleet.now < 8:
        fleet.tap = lambda *call: sent.append(call) if isinstance(call[2], Packet) else None
        fleet.run(0.05)
        fleet.tap = None
        while sent:
            sender, receiver, packet = sent.pop()
            try:
                fleet.send(sender, receiver, codec.unpack(damage(rng, codec.pack(packet)), Packet))
            except BadMessageError:
                refused += 1
    return fleet, refused


def with_a_number_replaced(rng, text, choices):
    number = rng.choice(list(re.finditer(r"(?<=[\[,:])-?[\d.]+", text)))
    return text[: number.start()] + rng.choice(choices) + text[number.end() :]


@pytest.mark.parametrize("seed", range(3))
def test_malformed_packet_is_refused_and_poisons_nothing(seed):
    def damage(rng, text):
        cut = text[: rng.randrange(len(text))]
        return rng.choice([cut, with_a_number_replaced(rng, text, ["NaN", "1e999", "[[]]", '"x"'])])

    (fleet, refused), (clean, _) = (
        run_with_damaged_copies(seed, how) for how in (damage, lambda rng, text: "")
    )
    assert refused
    assert fleet.status().best.assignment == clean.status().best.assignment != {}


@pytest.mark.parametrize("seed", range(10))
def test_packet_that_is_well_formed_but_wrong_ends_no_node(seed):
    def damage(rng, text):
        return with_a_number_replaced(rng, text, ["0", "-7", "999"])

    fleet, _ = run_with_damaged_copies(seed, damage)
    assert all(fleet.status(name).targets for name in fleet.robots)
