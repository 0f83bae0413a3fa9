"""Robots, targets, stops and homes, and the lines between them, seen from above."""

from collections.abc import Mapping
from itertools import pairwise

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.markers import MarkerStyle
from matplotlib.path import Path
from matplotlib.patheffects import withStroke

from glmm_matching import palette
from glmm_matching.model.pose import Point
from glmm_matching.model.scenario import Scenario
from glmm_matching.model.status import RobotStatus
from glmm_matching.plots.floor_plan import FloorPlan

MOST_LABELS = 40
_HOUSE = Path([(-1, -1), (1, -1), (1, 0.4), (0, 1.3), (-1, 0.4), (-1, -1)], closed=True)


class TopView:
    """Draws a scenario's robots, targets and links on one pair of axes."""

    def __init__(self, axes: Axes, scenario: Scenario, plan: FloorPlan | None = None) -> None:
        self._axes, self._scenario, self._plan = axes, scenario, plan
        self._colours = palette.of_robots(robot.name for robot in scenario.robots)
        self._starts = {robot.name: robot.position for robot in scenario.robots if robot.position}
        self._stops = {
            target.name: [stop.position for stop in target.stops if stop.position]
            for target in scenario.targets
            if target.position
        }
        self._is_crowded = len(self._starts) + len(self._stops) > MOST_LABELS
        self._size = 5 if self._is_crowded else 10

    def draw(
        self,
        shares: Mapping[str, Mapping[str, float]],
        places: Mapping[str, Point] | None = None,
        robots: Mapping[str, RobotStatus] | None = None,
        has_links: bool = True,
    ) -> None:
        """Draw each share as a line, the firmer the larger it is. A whole one follows the map.

        `robots` tells the stop that each is on, and its battery.
        """
        axes, places, robots = self._axes, places or self._starts, robots or {}
        (x, y), side = self._scenario.bounds()
        axes.set(xlim=(x - 0.6 * side, x + 0.6 * side), ylim=(y - 0.6 * side, y + 0.6 * side))
        if self._plan:
            self._plan.draw(axes)
        axes.set(aspect="equal", xlabel="x (m)", ylabel="y (m)")
        if has_links:
            self._draw_links(places)
        for robot in filter(places.__contains__, shares):
            self._draw_shares(robot, places[robot], shares[robot], robots.get(robot))
        self._draw_homes()
        for name, stops in self._stops.items():
            self._draw_target(name, stops)
        for name, position in places.items():
            battery = robots[name].battery if name in robots else None
            axes.plot(*position[:2], "o", color=self._colours[name], markersize=self._size)
            self._label(name if battery is None else f"{name} {battery:.0%}", position, rise=11)

    def _draw_links(self, places: Mapping[str, Point]) -> None:
        links = [(places[a][:2], places[b][:2]) for a, b in self._scenario.network.edges]
        style = {"linewidths": 0.7, "linestyles": "dotted", "alpha": 0.3 if self._is_crowded else 1}
        self._axes.add_collection(LineCollection(links, colors=[palette.GREY], **style))  # type: ignore[arg-type]

    def _draw_shares(
        self, robot: str, place: Point, row: Mapping[str, float], status: RobotStatus | None
    ) -> None:
        for target in row.keys() & self._stops.keys():
            stops, share = self._stops[target], row[target]
            stop = min(status.stop, len(stops) - 1) if status and status.target == target else 0
            path = self._plan.path(robot, place, stops[stop]) if self._plan and share == 1 else None
            xs, ys = zip(*path or [place[:2], stops[stop][:2]], strict=True)
            self._axes.plot(xs, ys, color=self._colours[robot], alpha=share, lw=0.5 + 2 * share)

    def _draw_homes(self) -> None:
        for robot in self._scenario.robots:
            if robot.home and robot.home.position:
                self._axes.plot(
                    *robot.home.position[:2],
                    marker=MarkerStyle(_HOUSE, fillstyle="none"),
                    color=self._colours[robot.name],
                    markersize=2.2 * self._size,
                )

    def _draw_target(self, name: str, stops: list[Point]) -> None:
        """The first stop is a square. Arrows lead on to the later ones, which are hollow."""
        axes, first = self._axes, stops[0]
        axes.plot(*first[:2], "s", color=palette.GREY, markersize=1.3 * self._size)
        self._label(name, first, rise=-17)
        for before, stop in pairwise(stops):
            axes.plot(*stop[:2], "s", color=palette.GREY, fillstyle="none", markersize=self._size)
            if not self._is_crowded:
                arrow = {"arrowstyle": "->", "color": palette.GREY, "shrinkA": 8, "shrinkB": 7}
                axes.annotate("", stop[:2], before[:2], arrowprops=arrow, zorder=1.5)

    def _label(self, text: str, position: Point, rise: int) -> None:
        if not self._is_crowded:
            self._axes.annotate(
                text,
                position[:2],
                (0, rise),
                textcoords="offset points",
                ha="center",
                parse_math=False,
                path_effects=[withStroke(linewidth=2.5, foreground=palette.WHITE)],
            )
