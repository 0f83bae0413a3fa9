"""Robots, targets and the lines between them, seen from above."""

from collections.abc import Mapping

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from glmm_matching import palette
from glmm_matching.model.pose import Point
from glmm_matching.model.scenario import Scenario
from glmm_matching.plots.floor_plan import FloorPlan

MOST_LABELS = 40


class TopView:
    """Draws a scenario's robots, targets and links on one pair of axes."""

    def __init__(self, axes: Axes, scenario: Scenario, plan: FloorPlan | None = None) -> None:
        self._axes, self._scenario, self._plan = axes, scenario, plan
        self._colours = palette.of_robots(robot.name for robot in scenario.robots)
        self._starts = {robot.name: robot.position for robot in scenario.robots if robot.position}
        self._targets = {t.name: t.position for t in scenario.targets if t.position}
        self._is_crowded = len(self._starts) + len(self._targets) > MOST_LABELS

    def draw(
        self,
        shares: Mapping[str, Mapping[str, float]],
        places: Mapping[str, Point] | None = None,
        has_links: bool = True,
    ) -> None:
        """Draw each share as a line, the firmer the larger it is. A whole one follows the map."""
        axes, places = self._axes, places or self._starts
        (x, y), side = self._scenario.bounds()
        axes.set(xlim=(x - 0.6 * side, x + 0.6 * side), ylim=(y - 0.6 * side, y + 0.6 * side))
        if self._plan:
            self._plan.draw(axes)
        axes.set(aspect="equal", xlabel="x (m)", ylabel="y (m)")
        edges = self._scenario.network.edges if has_links else ()
        links = [(places[a][:2], places[b][:2]) for a, b in edges]
        style = {"linewidths": 0.7, "linestyles": "dotted", "alpha": 0.3 if self._is_crowded else 1}
        axes.add_collection(LineCollection(links, colors=[palette.GREY], **style))  # type: ignore[arg-type]
        for robot, row in shares.items():
            for target in row.keys() & self._targets.keys():
                ends, share = (places[robot], self._targets[target]), row[target]
                path = self._plan.path(robot, *ends) if self._plan and share == 1 else None
                xs, ys = zip(*path or [end[:2] for end in ends], strict=True)
                axes.plot(xs, ys, color=self._colours[robot], alpha=share, lw=0.5 + 2 * share)
        for name, position in self._targets.items():
            self._mark(name, position, "s", palette.GREY, rise=-17)
        for name, position in places.items():
            self._mark(name, position, "o", self._colours[name], rise=9)

    def _mark(
        self, name: str, position: Point, shape: str, colour: palette.Colour, rise: int
    ) -> None:
        size = (5 if self._is_crowded else 10) * (1.3 if shape == "s" else 1)
        self._axes.plot(*position[:2], shape, color=colour, markersize=size)
        if not self._is_crowded:
            self._axes.annotate(
                name,
                position[:2],
                (0, rise),
                textcoords="offset points",
                ha="center",
                parse_math=False,
            )
