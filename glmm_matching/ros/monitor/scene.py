"""Draws the fleet: its robots, targets, links and assignment."""

from collections.abc import Collection, Hashable, Mapping, Sequence
from itertools import pairwise

from glmm_matching import palette
from glmm_matching.model.pose import Point, Pose
from glmm_matching.model.status import Activity, Status
from glmm_matching.palette import Colour
from glmm_matching.ros.common.topics import Topics
from glmm_matching.ros.monitor import card, font, summary
from glmm_matching.ros.monitor.canvas import Canvas, Level, Line, MarkerSpec, chevron, cross
from glmm_matching.ros.monitor.labels import Label, LabelPlacer
from glmm_matching.ros.monitor.layout import Layout
from glmm_matching.ros.monitor.settings import MonitorSettings

CROWD = 12
"""With more robots than this, things are drawn smaller."""
_LOSSY = 0.15
_MOST_LABELS = 120
_LONGEST_LABEL = 9
"""In units of its height."""

Poses = Mapping[str, Pose]
Paths = Mapping[str, Sequence[Point]]


class SceneBuilder:
    """Turns the status, the poses and the paths into all the shapes of one update of RViz."""

    def __init__(self, settings: MonitorSettings) -> None:
        self._settings = settings
        self._layout = layout = Layout(settings)
        is_crowded = len(settings.robots) > CROWD
        self._radius = max(settings.radius, (7 if is_crowded else 9) * layout.pixel)
        self._reach = 1.3 * self._radius
        """Half the side of a target's square, on which a robot may stand. Labels keep off it."""
        self._label_height = 15 if is_crowded else 18
        cards = [layout.area(box) for box in (layout.status, layout.trouble, layout.legend)]
        self._placer = LabelPlacer(self._label_height * layout.pixel, cards)
        self._colours = palette.of_robots(settings.robots)
        self._places: dict[str, Point] = {}
        """Of the targets, and of those that ended last, for which the status has only names."""
        static = Canvas(layout)
        card.draw_floor(static)
        card.draw_legend(static)
        self._static = static.shapes

    def build(
        self,
        status: Status | None,
        poses: Poses,
        paths: Paths,
        silent: Collection[str] = (),
        is_paused: bool = False,
    ) -> list[MarkerSpec]:
        """A `silent` robot is drawn where it was last heard."""
        self._canvas = canvas = Canvas(self._layout)
        self._labels: list[tuple[Label, float, Colour]] = []
        self._line_directions: dict[Hashable, complex] = {}
        """By label, the direction in which a bold line leaves."""
        if status:
            words = summary.summarise(status, self._settings.cost_unit)
        else:
            words = summary.silence(Topics(self._settings.prefix).of("status"))
        if is_paused:
            words = words._replace(delays=("Simulated time stands still.", *words.delays))
        card.draw_status(canvas, words)
        card.draw_trouble(canvas, words)
        self._robots(poses, {*silent, *(_out_of_fleet(status) if status else ())})
        paths = {r: _ahead(paths[r], poses[r]) for r in paths if r in poses and r not in silent}
        self._paths(paths)
        if status:
            self._targets(status)
            self._links(status, poses)
            self._matching(status, poses, paths)
        self._names()
        return self._static + canvas.shapes

    def _robots(self, poses: Poses, greyed: Collection[str]) -> None:
        noses = []
        for name in filter(poses.__contains__, self._settings.robots):
            pose = poses[name]
            colour = palette.GREY if name in greyed else self._colours[name]
            self._canvas.disc("robots", pose.position, self._radius, colour)
            noses += chevron(pose.position, pose.heading, self._radius, palette.WHITE)
            self._label("robot", name, name, pose.position, palette.darker(colour))
        self._canvas.lines("robots", noses, Level.ROBOTS + 1, self._nose_width)

    @property
    def _nose_width(self) -> float:
        return self._radius / self._layout.pixel / 4

    def _targets(self, status: Status) -> None:
        reach, waiting = self._reach, summary.waiting_targets(status)
        live = {target.name: target.position for target in status.targets if target.position}
        ended = {
            name: place
            for name, place in self._places.items()
            if name not in live and (name in status.done or name in status.failed)
        }
        self._places, marks = ended | live, []
        for target in status.targets:
            if place := target.position:
                colour = palette.POOR if target.name in waiting else palette.GREY
                self._canvas.rectangle(
                    "targets", place, Level.TARGETS, (2 * reach, 2 * reach), colour
                )
                if target.heading is not None:
                    marks += chevron(place, target.heading, reach, palette.INK)
                demand = f" x{target.demand}" if target.demand > 1 else ""
                self._label("target", target.name, target.name + demand, place, palette.INK)
        for name, place in ended.items():
            if name in status.failed:
                marks += cross(place, self._radius, palette.BAD)
                self._label("target", name, name, place, palette.BAD)
            else:
                self._canvas.rectangle("targets", place, Level.CARD, (reach, reach), palette.GOOD)
        if marks:
            self._canvas.lines("targets", marks, Level.LINES + 0.3, self._nose_width)

    def _links(self, status: Status, poses: Poses) -> None:
        ends = self._settings.edges
        links: list[Line] = []
        weak: list[Line] = []
        for a, b in zip(ends[::2], ends[1::2], strict=True):
            if a in poses and b in poses:
                links.append(Line(poses[a].position, poses[b].position, palette.GREY))
                loss = max(status.links.get(p, {}).get(q, 1.0) for p, q in ((a, b), (b, a)))
                if loss > _LOSSY:
                    colour = palette.BAD if loss == 1 else palette.POOR
                    weak += self._canvas.dashed(links[-1]._replace(colour=colour))
        self._canvas.lines("links", links, Level.LINKS - 0.3, 1)
        self._canvas.lines("weak links", weak, Level.LINKS, 2)

    def _matching(self, status: Status, poses: Poses, paths: Paths) -> None:
        direct: list[Line] = []
        beside_path: list[Line] = []
        shares: list[Line] = []
        places = {target.name: target.position for target in status.targets if target.position}
        for robot, row in status.pairs.items():
            for target, share in row.items():
                if robot in poses and target in places:
                    line = Line(poses[robot].position, places[target], self._colours[robot])
                    if not status.best.certified:
                        shares.append(line._replace(opacity=min(max(share, 0.0), 1.0)))
                        continue
                    way = paths.get(robot, ())
                    if way:
                        beside_path.append(line._replace(opacity=0.3))
                    else:
                        direct.append(line)
                        way = line.start, line.end
                    self._line_directions["robot", robot] = _step(way[0], way[1])
                    self._line_directions["target", target] = _step(way[-1], way[-2])
        self._canvas.lines("shares", shares, Level.LINES, 3)
        self._canvas.lines("matching", direct, Level.LINES, 4)
        self._canvas.lines("matching", beside_path, Level.LINKS, 1.2)

    def _paths(self, paths: Paths) -> None:
        lines = [
            Line(start, end, self._colours[robot])
            for robot, path in paths.items()
            for start, end in pairwise(path)
        ]
        self._canvas.lines("paths", lines, Level.LINES, 3)

    def _label(self, kind: str, name: str, text: str, at: Point, colour: Colour) -> None:
        if len(self._labels) == _MOST_LABELS:
            return
        text = font.shortened(font.to_ascii(text), _LONGEST_LABEL)
        self._labels.append((Label((kind, name), text, at[0], at[1], self._reach), at[2], colour))

    def _names(self) -> None:
        labels = [
            each._replace(line_direction=self._line_directions.get(each.key, 0j))
            for each, *_ in self._labels
        ]
        spots, leads = self._placer.place(labels), []
        for label, z, colour in self._labels:
            if spot := spots.get(label.key):
                place = spot.x, spot.y, z
                self._canvas.write("names", label.text, place, self._label_height, colour)
                if spot.needs_leader_line:
                    leads.append(Line((label.x, label.y, z), place, colour, 0.4))
        self._canvas.lines("names", leads, Level.LINKS, 1)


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


def _out_of_fleet(status: Status) -> list[str]:
    out = Activity.ABSENT, Activity.UNAVAILABLE
    return [name for name, robot in status.robots.items() if robot.state in out]
