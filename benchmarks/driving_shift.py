"""Followers that go from one random target to the next, and dwell at each."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from benchmarks.driving_cases import CONFIG
from glmm_matching.maps.grid import Grid
from glmm_matching.model.goal import Stage
from glmm_matching.model.pose import Pose
from glmm_matching.model.scenario import Network
from glmm_matching.model.target import Target
from glmm_matching.sim.driving import DrivingSim

_DWELL = 10.0


@dataclass
class ShiftOutcome:
    """What the followers got done, and what it cost the radio."""

    done: int = 0
    failed: int = 0
    pushed: int = 0
    """Dwells that were cut short."""
    least_gap: float = math.inf
    rate: float = 0.0
    """Bytes a second, with the headers of DDS."""


def play(
    places: Sequence[complex], robots: int, network: Network, seconds: float, grid: Grid | None
) -> ShiftOutcome:
    """The robots start at the first places, and several may be sent to the same one."""
    poses = {f"r{i}": Pose(p.real, p.imag, 0, 0) for i, p in enumerate(places[:robots])}
    sim, outcome = DrivingSim(poses, CONFIG, network, grid), ShiftOutcome()
    rng = np.random.default_rng(network.seed)
    arrived_at: dict[str, float] = {}
    while sim.time < seconds:
        for name in poses:
            stage = progress.stage if (progress := sim.followers[name].progress) else None
            if stage is Stage.ARRIVED:
                if sim.time - arrived_at.setdefault(name, sim.time) < _DWELL:
                    continue
                outcome.done += 1
            was_dwelling = arrived_at.pop(name, None) is not None
            outcome.pushed += was_dwelling and stage is not Stage.ARRIVED
            outcome.failed += stage is Stage.FAILED
            if stage is not Stage.DRIVING:
                index = rng.integers(len(places))
                position = places[index].real, places[index].imag, 0.0
                sim.send(name, Target(f"t{index}", position, dwell=_DWELL))
        sim.step()
    outcome.least_gap = min(sim.least_gap, sim.least_wall_gap)
    outcome.rate = sim.channel.bytes / sim.time
    return outcome
