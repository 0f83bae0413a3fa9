"""Draws the lines of the scene: radio links, and where each robot is going."""

from collections.abc import Hashable, Mapping, Sequence
from itertools import pairwise

from glmm_matching import palette
from glmm_matching.model.pose import Point, Pose
from glmm_matching.palette import Colour
from glmm_matching.ros.monitor.canvas import Canvas, Level, Line
from glmm_matching.ros.monitor.observation import Observation

_LOSSY = 0.15

Colours = Mapping[str, Colour]


def draw_links(canvas: Canvas, seen: Observation, fixed: Sequence[tuple[str, str]]) -> None:
    """Draw the links that work both ways. Only a `fixed` one can be down; others just go."""
    losses, poses = seen.status.links if seen.status else {}, seen.poses
    working = [(a, b) for a in losses for b in losses[a] if a < b and a in losses.get(b, ())]
    expected = [(min(ends), max(ends)) for ends in fixed if seen.status and not seen.is_starting]
    links: list[Line] = []
    weak: list[Line] = []
    for a, b in dict.fromkeys(working + expected):
        if a in poses and b in poses:
            links.append(Line(poses[a].position, poses[b].position, palette.GREY))
            loss = max(losses.get(p, {}).get(q, 1.0) for p, q in ((a, b), (b, a)))
            if loss > _LOSSY:
                colour = palette.BAD if loss == 1 else palette.POOR
                weak += canvas.dashed(links[-1]._replace(colour=colour))
    canvas.lines("links", links, Level.LINKS - 0.3, 1)
    canvas.lines("weak links", weak, Level.LINKS, 2)


def draw_shares(canvas: Canvas, seen: Observation, colours: Colours) -> None:
    """Draw the pairs that an open decision leans to, for robots that have no target yet."""
    status, places = seen.status, seen.stops_ahead
    shares = status.shares if status and not status.best.certified else {}
    lines = [
        Line(seen.poses[robot].position, place, colours[robot], min(max(share, 0.0), 1.0) / 2)
        for robot, row in shares.items()
        if robot in seen.poses and not (robot in seen.robots and seen.robots[robot].target)
        for target, share in row.items()
        if target in places and (place := places[target][0].position)
    ]
    canvas.lines("shares", lines, Level.LINES, 3)


def draw_ways(canvas: Canvas, seen: Observation, colours: Colours) -> dict[Hashable, complex]:
    """Draw each robot's way to its target, and on to its next.

    Return the directions in which bold lines leave robots and targets, for labels to avoid.
    """
    paths = {
        robot: _ahead(path, seen.poses[robot])
        for robot, path in seen.paths.items()
        if robot in seen.poses and robot not in seen.silent
    }
    direct: list[Line] = []
    beside_path: list[Line] = []
    onward: list[Line] = []
    directions: dict[Hashable, complex] = {}
    for name, robot in seen.robots.items():
        if name not in seen.poses:
            continue
        here, colour = seen.poses[name].position, colours[name]
        places = _places(seen, robot.target)
        if places:
            line, way = Line(here, places[0], colour), paths.get(name, ())
            if way:
                beside_path.append(line._replace(opacity=0.3))
            else:
                direct.append(line)
                way = line.start, line.end
            directions["robot", name] = _step(way[0], way[1])
            directions["target", robot.target] = _step(way[-1], way[-2])
        for place in _places(seen, robot.next)[:1]:
            onward += canvas.dashed(Line([here, *places][-1], place, colour))
    legs = [Line(*leg, colours[robot]) for robot, path in paths.items() for leg in pairwise(path)]
    canvas.lines("paths", legs, Level.LINES, 3)
    canvas.lines("matching", direct, Level.LINES, 4)
    canvas.lines("matching", beside_path, Level.LINKS, 1.2)
    canvas.lines("next", onward, Level.LINES, 2)
    return directions


def _places(seen: Observation, target: str | None) -> list[Point]:
    return [stop.position for stop in seen.stops_ahead.get(target or "", ()) if stop.position]


def _ahead(path: Sequence[Point], pose: Pose) -> Sequence[Point]:
    """Return what is left of a path: from the robot to the end of the nearest leg, and on."""

    def distance(leg: int) -> float:
        along, aside = _step(path[leg], path[leg + 1]), _step(path[leg], pose.position)
        share = min(max((aside / along).real, 0.0), 1.0) if along else 0.0
        return abs(aside - share * along)

    if len(path) < 2:
        return ()
    return [pose.position, *path[min(range(len(path) - 1), key=distance) + 1 :]]


def _step(start: Point, end: Point) -> complex:
    return complex(end[0] - start[0], end[1] - start[1])
