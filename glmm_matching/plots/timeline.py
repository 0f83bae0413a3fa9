"""The picture for `simulate --plot`: where the robots drove, and what each did when."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from glmm_matching import palette
from glmm_matching.model.event import EventKind
from glmm_matching.model.scenario import Scenario
from glmm_matching.plots.floor_plan import floor_plan
from glmm_matching.plots.top_view import TopView
from glmm_matching.sim.recorder import Phase, ShiftRecorder
from glmm_matching.sim.shift import Shift, ShiftResult

_COLOURS = {
    Phase.DRIVING: (0.55, 0.73, 0.92),
    Phase.CARRYING: (0.27, 0.5, 0.8),
    Phase.QUEUING: (0.93, 0.6, 0.72),
    Phase.STANDING: palette.GOOD,
    Phase.GATHERING: (0.6, 0.45, 0.8),
    Phase.RETURNING: palette.GREY,
    Phase.CHARGING: (0.95, 0.9, 0.45),
    Phase.IDLE: (0.9, 0.91, 0.93),
    Phase.OVERLOOKED: palette.POOR,
}
_CHARACTERS = 130
"""How many of a label's fit across the timeline."""
_MOST_NAMES = 40


def shift_figure(shift: Shift, result: ShiftResult) -> Figure:
    scenario, recorder = shift.fleet.scenario, shift.recorder
    height = min(max(2.6 + 0.3 * len(scenario.robots), 5.2), 14)
    figure = Figure(figsize=(14, height), layout="constrained")
    grid = figure.add_gridspec(2, 2, width_ratios=(1, 1.8), height_ratios=(height - 2, 1.2))
    scenario = replace(scenario, targets=tuple(recorder.targets.values()))
    columns = 1 if scenario.has_positions else slice(None)
    robots = figure.add_subplot(grid[0, columns])
    backlog = figure.add_subplot(grid[1, columns], sharex=robots)
    if scenario.has_positions:
        _draw_trails(figure.add_subplot(grid[:, 0]), scenario, recorder, result)
    figures = result.shift
    unit, seconds = ("min", 60) if figures.duration > 600 else ("s", 1)
    _draw_robots(robots, shift, result, seconds)
    robots.set_title(
        f"{figures.done} done and {figures.failed} failed in {figures.duration / seconds:.1f} "
        f"{unit}; mean wait {figures.mean_wait:.1f} s, longest {figures.longest_wait:.1f} s"
    )
    robots.tick_params(labelbottom=False)
    times = [time / seconds for time, _ in recorder.backlog] + [figures.duration / seconds]
    counts = [count for _, count in recorder.backlog] or [0]
    backlog.fill_between(
        times, (counts + counts[-1:])[: len(times)], step="post", color=palette.GREY
    )
    backlog.set(xlabel=f"simulated time ({unit})", ylabel="targets\nnot reached")
    backlog.set(xlim=(0, times[-1]), ylim=(0, max(counts) * 1.1 + 0.1))
    backlog.locator_params(axis="y", integer=True, nbins=3)
    return figure


def _draw_trails(
    axes: Axes, scenario: Scenario, recorder: ShiftRecorder, result: ShiftResult
) -> None:
    colours = palette.of_robots(robot.name for robot in scenario.robots)
    for name, trail in recorder.trails.items():
        xs, ys, _ = zip(*trail, result.positions[name], strict=True)
        axes.plot(xs, ys, color=colours[name], linewidth=1.2, alpha=0.6)
    TopView(axes, scenario, floor_plan(scenario)).draw({}, result.positions, has_links=False)
    axes.set_title(f"{result.shift.distance:,.0f} m driven")


def _draw_robots(axes: Axes, shift: Shift, result: ShiftResult, unit: float) -> None:
    recorder = shift.recorder
    rows = {name: row for row, name in enumerate(recorder.timeline)}
    character = result.shift.duration / _CHARACTERS
    for name, spans in recorder.timeline.items():
        bars = [(span.start / unit, (span.end - span.start) / unit) for span in spans]
        colours = [_COLOURS[span.phase] for span in spans]
        axes.broken_barh(bars, (rows[name] - 0.38, 0.76), facecolors=colours, linewidth=0)
        for span in spans if len(rows) <= _MOST_NAMES else ():
            label = span.target if span.phase is Phase.DRIVING else None
            if label and span.end - span.start > (len(label) + 1) * character:
                middle = (span.start + span.end) / 2 / unit
                axes.text(
                    middle, rows[name], label, ha="center", va="center", size=7, parse_math=False
                )
    used = {span.phase for spans in recorder.timeline.values() for span in spans}
    legend: list[object] = [
        Patch(color=colour, label=phase.value)
        for phase, colour in _COLOURS.items()
        if phase in used
    ]
    legend += _draw_batteries(axes, shift.batteries.charges, rows, unit)[:1]
    failures = [
        (event.time / unit, rows[event.robot])
        for event in result.events
        if event.event is EventKind.FAILED and event.robot
    ]
    if failures:
        legend += axes.plot(*zip(*failures, strict=True), "x", color=palette.BAD, label="failed")
    axes.legend(
        handles=legend,
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        ncol=min(len(legend), 5),
        frameon=False,
        fontsize="small",
    )
    named = list(rows)[:: -(-len(rows) // _MOST_NAMES)]
    axes.set_yticks([rows[name] for name in named], named, parse_math=False)
    axes.set_ylim(len(rows) - 0.5, -0.5)


def _draw_batteries(
    axes: Axes, charges: Mapping[str, Sequence[float]], rows: Mapping[str, int], unit: float
) -> list[Line2D]:
    """Draw each charge that ever falls as a line across its robot's bar, full at the top."""
    lines = []
    for name, levels in charges.items():
        if min(levels) < 1:
            heights = rows[name] + 0.38 - 0.76 * np.array(levels)
            times = np.arange(len(levels)) / unit
            lines += axes.plot(times, heights, color=palette.INK, linewidth=0.9, label="battery")
    return lines
