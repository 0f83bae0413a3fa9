"""The paper's figures, and two more for the cases that it only tells of."""

from collections.abc import Mapping

from matplotlib.figure import Figure

from glmm_matching import palette
from glmm_matching.model.scenario import Scenario
from glmm_matching.paper.experiment import Case, CaseRun
from glmm_matching.plots.top_view import TopView


def all_figures(scenario: Scenario, runs: Mapping[Case, CaseRun]) -> dict[str, Figure]:
    delayed = next(run for case, run in runs.items() if case.scattering)
    choices = delayed.own_rows[-1].argmax(axis=1)
    found = {
        robot.name: {scenario.targets[k].name: 1.0}
        for robot, k in zip(scenario.robots, choices, strict=True)
    }
    return {
        "positions": _map(scenario, "Robots and targets", {}),
        "matching": _map(scenario, "Each robot's largest z, with delay and scattering", found),
        **{case.name: _trajectories(scenario, case, run) for case, run in runs.items()},
    }


def _map(scenario: Scenario, title: str, shares: Mapping[str, Mapping[str, float]]) -> Figure:
    figure = Figure(figsize=(5.5, 5.5), layout="constrained")
    axes = figure.subplots()
    TopView(axes, scenario).draw(shares)
    axes.set_title(title)
    return figure


def _trajectories(scenario: Scenario, case: Case, run: CaseRun) -> Figure:
    figure = Figure(figsize=(7, 6), layout="constrained")
    states, error = figure.subplots(2, sharex=True, height_ratios=(2, 1))
    colours = palette.of_robots(robot.name for robot in scenario.robots)
    for agent, (name, colour) in enumerate(colours.items()):
        estimates = run.x[:, agent].reshape(len(run.times), -1)
        states.plot(run.times, estimates, color=colour, linewidth=0.5)[0].set_label(name)
    states.set(title=f"{case.title}: {run.verdict}", ylabel="each agent's estimate of z")
    states.set_ylim(-1.5, 2.5)  # the first swing is ten times that, and shows in the error below
    states.legend(ncols=len(colours), loc="lower right")
    error.semilogy(run.times, run.errors, color=palette.INK, linewidth=0.8)
    error.set(xlabel="time (s)", ylabel="largest error")
    return figure
