"""Who may take a target, and when its place is in use."""

import math
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from glmm_matching.model.target import Stop, Target
from glmm_matching.model.team import ring_radius
from glmm_matching.targets.table import Assignment, TargetIndex, TargetRecord, is_for_a_team


def may_take(robot: str, capabilities: Collection[str], target: Target) -> bool:
    """Say whether the target's `robots` and `requires` allow this robot."""
    is_named = not target.robots or robot in target.robots
    return is_named and (not target.requires or set(target.requires).issubset(capabilities))


@dataclass(frozen=True)
class Occupant:
    """A robot that stands at a stop, and so keeps other targets' robots from its place."""

    robot: str
    target: str
    stop: Stop
    reach: float
    """Metres from the stop, within which a second robot would touch it or its team."""

    @staticmethod
    def of(robot: str, assignment: Assignment, target: Target, radius: float) -> "Occupant":
        reach = 2 * radius + ring_radius(target.demand, radius)
        return Occupant(robot, target.name, stop_of(assignment, target), reach)

    def blocks(self, target: Target, stop: Stop, radius: float) -> bool:
        # Targets whose robots all stay are filled as far as they can be, wherever they lie.
        if target.name == self.target or (stop.dwell is None and self.stop.dwell is None):
            return False
        if stop.position is None or self.stop.position is None:
            return False
        reach = self.reach + ring_radius(target.demand, radius)
        return math.dist(stop.position, self.stop.position) < reach


Blocked = dict[str, list[Occupant]]
"""By target, the robots that use its place."""


def occupants(
    assignments: Mapping[str, Assignment], records: Mapping[str, TargetRecord], radius: float
) -> list[Occupant]:
    """Return the robots that use a place. Half a team does not, or two could block each other."""
    there = {robot: each for robot, each in assignments.items() if each.has_arrived}
    counts, found = Counter(each.target for each in there.values()), []
    for robot, assignment in there.items():
        target = records[assignment.target].target
        if counts[target.name] >= target.demand or not is_for_a_team(target):
            found.append(Occupant.of(robot, assignment, target, radius))
    return found


def blocked(index: TargetIndex, users: Sequence[Occupant], radius: float) -> Blocked:
    """Return the active targets whose first stop is at a place that some of these are using."""
    found: Blocked = {}
    widest = max((record.target.demand for record in index.active), default=1) if users else 1
    for user in users:
        if user.stop.position:
            distances = np.linalg.norm(index.positions - user.stop.position, axis=1)
            for k in np.flatnonzero(distances < user.reach + ring_radius(widest, radius)):
                target = index.active[k].target
                if user.blocks(target, target.stops[0], radius):
                    found.setdefault(target.name, []).append(user)
    return found


def stop_of(assignment: Assignment, target: Target) -> Stop:
    """Return the stop that an assignment is on, or the last one if an edit has taken that away."""
    return target.stops[min(assignment.stop, len(target.then))]
