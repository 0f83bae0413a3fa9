"""The shortest way around discs. Points in the plane are complex numbers."""

import math

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.csgraph import dijkstra

Points = NDArray[np.complex128]

_CORNERS = 10
_RING = np.exp(1j * math.tau * np.arange(_CORNERS) / _CORNERS) * 1.02 / math.cos(math.pi / _CORNERS)
"""A polygon whose sides just clear the unit circle."""
_MOST_DISCS = 10

# Costs, in clearances of driving.
_SETTING_OFF_LEFT = 0.3
"""Two robots that meet then both keep right."""
_TURNING = 1.0
"""For each radian, so that a robot sticks to the side that it has chosen."""
_SHORTFALL = 100.0
"""For each clearance by which the way ends short of the goal."""


def next_waypoint(
    start: complex, course: complex, goal: complex, discs: Points, clearance: float
) -> complex:
    """Return where to head for. If the goal is taken or walled in, the way ends near it."""
    points = np.array([start, goal])
    if _sees(points, discs, clearance)[0, 1]:
        return goal
    discs = discs[np.argsort(np.abs(discs - start))[:_MOST_DISCS]]
    passing = discs[_is_passing(discs, start, goal, clearance)]
    points = np.append(points, discs[:, None] + clearance * _RING)
    points = np.append(points, passing[:, None] + 2 * clearance * _RING)

    lengths = np.abs(points - points[:, None]) / clearance
    first_legs = points[2:] - start
    is_left = (np.conj(goal - start) * first_legs).imag > 0
    lengths[0, 2:] += _SETTING_OFF_LEFT * is_left + _TURNING * abs(np.angle(first_legs / course))
    roads = lengths * _sees(points, discs, clearance)
    roads[0, 2:] *= np.abs(first_legs) > 0.15 * clearance  # a corner this near has been reached
    ways, before = dijkstra(roads, indices=0, return_predecessors=True)

    shortfalls = np.abs(points - goal) / clearance
    shortfalls[0] -= 0.25  # no gain that small is worth a move
    # Waiting close to a robot that must still leave the goal could wall it in.
    shortfalls += 3 * (np.abs(points[:, None] - passing) < 1.9 * clearance).any(axis=1)
    end = int(np.argmin(ways + _SHORTFALL * shortfalls))
    while before[end] > 0:
        end = before[end]
    return complex(points[end])


def _is_passing(
    discs: Points, start: complex, goal: complex, clearance: float
) -> NDArray[np.bool_]:
    """Say which discs have got to the goal first, but are not parked on it."""
    distances = np.abs(discs - goal)
    return (distances < min(clearance, abs(start - goal))) & (distances > 0.1 * clearance)


def _sees(points: Points, discs: Points, clearance: float) -> NDArray[np.bool_]:
    """Say which points can go straight to which. The first may cut corners, or leave a disc."""
    legs = (points - points[:, None])[:, :, None]
    offsets = (discs - points[:, None])[:, None, :]
    along = (offsets * np.conj(legs)).real / np.maximum(np.abs(legs) ** 2, 1e-300)
    distances = np.abs(offsets - along.clip(0, 1) * legs)
    is_clear = distances >= clearance
    ends_outside = np.abs(points[:, None] - discs) >= clearance
    is_clear[0] |= ends_outside & (
        distances[0] >= np.minimum(0.92 * clearance, 0.98 * np.abs(offsets[0]))
    )
    return np.asarray(is_clear.all(axis=2))
