"""Draws the fleet: its robots, homes, targets and labels, with the lines and the card."""

from collections.abc import Hashable, Mapping
from itertools import pairwise

from glmm_matching import palette
from glmm_matching.model.pose import Point
from glmm_matching.model.status import Status
from glmm_matching.model.target import Target
from glmm_matching.palette import Colour
from glmm_matching.ros.common.topics import Topics
from glmm_matching.ros.monitor import card, font, lines
from glmm_matching.ros.monitor.canvas import Canvas, Level, Line, MarkerSpec
from glmm_matching.ros.monitor.labels import Label, LabelPlacer
from glmm_matching.ros.monitor.layout import Layout
from glmm_matching.ros.monitor.observation import OUT_OF_SERVICE, Observation
from glmm_matching.ros.monitor.settings import MonitorSettings
from glmm_matching.ros.monitor.summary import summarise
from glmm_matching.ros.monitor.symbols import chevron, cross, house, square

CROWD = 12
"""With more robots than this, things are drawn smaller."""
_MOST_LABELS = 120
_LONGEST_NAME = 9
"""In units of its height."""


class SceneBuilder:
    """Turns an `Observation` into all the shapes of one update of RViz."""

    def __init__(self, settings: MonitorSettings) -> None:
        self._settings = settings
        self._layout = layout = Layout(settings)
        is_crowded = len(settings.robots) > CROWD
        self._radius = max(settings.radius, (7 if is_crowded else 9) * layout.pixel)
        self._reach = 1.3 * self._radius
        """Half the side of a target's square, on which a robot may stand. Labels keep off it."""
        self._stroke = self._radius / layout.pixel / 4
        self._label_height = 15 if is_crowded else 18
        cards = [layout.area(box) for box in (layout.status, layout.trouble, layout.legend)]
        self._placer = LabelPlacer(self._label_height * layout.pixel, cards)
        self._colours = palette.of_robots(settings.robots)
        self._places: dict[str, tuple[Point, Point]] = {}
        """The present and the last stop of each target, since the status only names ended ones."""
        static = Canvas(layout)
        card.draw_floor(static)
        card.draw_legend(static)
        self._static = static.shapes

    def build(self, seen: Observation) -> list[MarkerSpec]:
        settings = self._settings
        self._canvas = canvas = Canvas(self._layout)
        self._labels: list[tuple[Label, float, Colour]] = []
        if joined := [name for name in (*seen.robots, *seen.poses) if name not in self._colours]:
            self._colours = palette.of_robots(dict.fromkeys([*self._colours, *joined]))
        text = summarise(seen, settings.cost_unit, Topics(settings.prefix).of("status"))
        card.draw_status(canvas, text)
        card.draw_trouble(canvas, text)
        self._draw_robots(seen)
        self._draw_homes(seen)
        if seen.status:
            self._draw_targets(seen)
            self._draw_ended(seen.status, seen)
        ends = settings.edges
        lines.draw_links(canvas, seen, list(zip(ends[::2], ends[1::2], strict=True)))
        lines.draw_shares(canvas, seen, self._colours)
        self._draw_labels(lines.draw_ways(canvas, seen, self._colours))
        return self._static + canvas.shapes

    def _draw_robots(self, seen: Observation) -> None:
        arrows = []
        for name in filter(seen.poses.__contains__, self._colours):
            pose, robot = seen.poses[name], seen.robots.get(name)
            is_out = name in seen.silent or (robot and robot.state in OUT_OF_SERVICE)
            colour = palette.GREY if is_out else self._colours[name]
            self._canvas.disc("robots", pose.position, self._radius, colour)
            arrows += chevron(pose.position, pose.heading, self._radius, palette.WHITE)
            charge, ink = "", palette.darker(colour)
            if robot and robot.battery is not None:
                charge = f" {robot.battery:.0%}"
                if robot.battery < self._settings.battery_low:
                    charge, ink = f"{charge} low", palette.BAD
            self._label("robot", name, charge, pose.position, ink)
        self._canvas.lines("robots", arrows, Level.ROBOTS + 1, self._stroke)

    def _draw_homes(self, seen: Observation) -> None:
        homes, outlines = self._settings.homes, []
        for index, name in enumerate(self._settings.home_robots):
            if name in (seen.robots or self._colours):
                x, y, z = homes[3 * index : 3 * index + 3]
                outlines += house((x, y, z), self._reach, self._colours[name])
        self._canvas.lines("homes", outlines, Level.TARGETS, 2)

    def _draw_targets(self, seen: Observation) -> None:
        owners = {robot.next: name for name, robot in seen.robots.items()}
        owners |= {robot.target: name for name, robot in seen.robots.items()}
        arrows: list[Line] = []
        later: list[Line] = []
        side = 2 * self._reach
        for target in seen.targets:
            stops = seen.stops_ahead.get(target.name, ())
            if not (places := [stop.position for stop in stops if stop.position]):
                continue
            fill = palette.POOR if target.name in seen.waiting else palette.GREY
            self._canvas.rectangle("targets", places[0], Level.TARGETS, (side, side), fill)
            if stops[0].heading is not None:
                arrows += chevron(places[0], stops[0].heading, self._reach, palette.INK)
            colour = self._colours.get(owners.get(target.name, ""), fill)
            for start, end in pairwise(places):
                later += [Line(start, end, colour, 0.5), *square(end, self._radius, colour)]
            self._label("target", target.name, _suffix(target, len(stops)), places[0], palette.INK)
        if arrows:
            self._canvas.lines("targets", arrows, Level.LINES + 0.3, self._stroke)
        self._canvas.lines("stops", later, Level.LINKS, 1.5)

    def _draw_ended(self, status: Status, seen: Observation) -> None:
        """Mark where targets were done or given up, for as long as the status names them."""
        live = {
            name: (stops[0].position, stops[-1].position)
            for name, stops in seen.stops_ahead.items()
            if stops[0].position and stops[-1].position
        }
        ended = {
            name: places
            for name, places in self._places.items()
            if name not in live and (name in status.done or name in status.failed)
        }
        self._places, crosses, sides = ended | live, [], (self._reach, self._reach)
        for name, (present, last) in ended.items():
            if name in status.failed:
                crosses += cross(present, self._radius, palette.BAD)
                self._label("target", name, "", present, palette.BAD)
            else:
                self._canvas.rectangle("targets", last, Level.CARD, sides, palette.GOOD)
        if crosses:
            self._canvas.lines("targets", crosses, Level.LINES + 0.3, self._stroke)

    def _label(self, kind: str, name: str, suffix: str, at: Point, colour: Colour) -> None:
        if len(self._labels) == _MOST_LABELS:
            return
        text = font.shortened(font.to_ascii(name), _LONGEST_NAME) + suffix
        self._labels.append((Label((kind, name), text, at[0], at[1], self._reach), at[2], colour))

    def _draw_labels(self, directions: Mapping[Hashable, complex]) -> None:
        positions = self._placer.place(
            [
                each._replace(line_direction=directions.get(each.key, 0j))
                for each, *_ in self._labels
            ]
        )
        leader_lines = []
        for label, z, colour in self._labels:
            if position := positions.get(label.key):
                place = position.x, position.y, z
                self._canvas.write("names", label.text, place, self._label_height, colour)
                if position.needs_leader_line:
                    leader_lines.append(Line((label.x, label.y, z), place, colour, 0.4))
        self._canvas.lines("names", leader_lines, Level.LINKS, 1)


def _suffix(target: Target, stops_left: int) -> str:
    """Return what follows a target's name: its team's size, and which of its stops this is."""
    count = len(target.stops)
    team = f" x{target.demand}" if target.demand > 1 else ""
    return team + (f" {count - stops_left + 1}/{count}" if count > 1 else "")
