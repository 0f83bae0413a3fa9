"""The picture for `--plot`: the matching, and z and the gap over time."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from glmm_matching import palette
from glmm_matching.model.scenario import Scenario
from glmm_matching.model.status import Result
from glmm_matching.plots.floor_plan import floor_plan
from glmm_matching.plots.history import History
from glmm_matching.plots.top_view import MOST_LABELS, TopView


def summary(scenario: Scenario, result: Result, history: History) -> Figure:
    figure = Figure(figsize=(11, 5.2), layout="constrained")
    grid = figure.add_gridspec(2, 2)
    matching, shares = figure.add_subplot(grid[:, 0]), figure.add_subplot(grid[0, 1])
    gaps = figure.add_subplot(grid[1, 1], sharex=shares)
    if scenario.has_positions:
        pairs = {robot: {target: 1.0} for robot, target in result.assignment.items() if target}
        TopView(matching, scenario, floor_plan(scenario)).draw(pairs)
    else:
        _draw_matrix(matching, scenario, result)
    verdict = "certified" if result.certified else "not certified"
    cost = "" if result.cost is None else f", cost {result.cost:.6g}"
    matching.set_title(f"{verdict} after {result.time:.1f} s{cost}")

    colours = palette.of_robots(robot.name for robot in scenario.robots)
    for (robot, target), values in history.shares.items():
        line = [values.get(time, 0.0) for time in history.share_times]
        width, opacity = (2, 1.0) if result.assignment.get(robot) == target else (0.8, 0.5)
        style: dict[str, Any] = {"color": colours[robot], "linewidth": width, "alpha": opacity}
        shares.plot(history.share_times, line, ".-", markevery=[-1], **style)
    shares.set(ylabel="z, as reported", ylim=(-0.05, 1.05))
    shares.set_title("bold: the pairs that were chosen", fontsize="medium")
    _draw_gap(gaps, scenario, result, history)
    return figure


def _draw_gap(axes: Axes, scenario: Scenario, result: Result, history: History) -> None:
    axes.plot(
        history.times, history.gaps, ".-", color=palette.INK, drawstyle="steps-post", clip_on=False
    )
    if accepted := scenario.solver.tolerance * abs(result.cost or 0):
        axes.axhline(accepted, color=palette.GOOD, linestyle="dashed", label="accepted")
        axes.set_yscale("symlog", linthresh=accepted / 10)
        axes.legend()
    top = 2 * max((gap for gap in [accepted, *history.gaps] if gap > 0), default=1.0)
    axes.set(xlabel="time (s)", ylabel="proven gap", xlim=(0, None), ylim=(0, top))


def _draw_matrix(axes: Axes, scenario: Scenario, result: Result) -> None:
    robots, targets = [r.name for r in scenario.robots], [t.name for t in scenario.targets]
    for row, (robot, colour) in enumerate(palette.of_robots(robots).items()):
        if target := result.assignment.get(robot):
            axes.plot(targets.index(target), row, "o", color=colour)
    axes.set(xlabel="target", xlim=(-1, len(targets)), ylabel="robot", ylim=(len(robots), -1))
    axes.grid(alpha=0.3)
    if len(robots) + len(targets) <= MOST_LABELS:
        axes.set_xticks(range(len(targets)), targets, rotation=90, parse_math=False)
        axes.set_yticks(range(len(robots)), robots, parse_math=False)
