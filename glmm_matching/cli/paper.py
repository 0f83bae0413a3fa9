"""The command `paper`: the paper's experiment, with its figures."""

from argparse import ArgumentParser, Namespace
from collections.abc import Mapping
from functools import partial
from pathlib import Path

from glmm_matching.cli import files
from glmm_matching.cli.progress import ProgressLine
from glmm_matching.cli.table import table
from glmm_matching.model.status import Result
from glmm_matching.paper import figures
from glmm_matching.paper.experiment import CASES, Case, CaseRun, Experiment
from glmm_matching.parsing.value import Value
from glmm_matching.scenario.load import load_scenario
from glmm_matching.share import share_path
from glmm_matching.sim.solve import solve


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--output",
        type=Path,
        default=Path("paper-figures"),
        metavar="FOLDER",
        help="where the figures go (default: %(default)s)",
    )
    parser.add_argument(
        "--duration", default="100", metavar="SECONDS", help="of each case (default: %(default)s)"
    )


def command(options: Namespace) -> int:
    duration = Value(options.duration, "--duration").number("the duration", 1, 10_000)
    folder = options.output
    files.made_folder(folder, "--output")
    files.require_writable(folder / "positions.png", (".png",))

    scenario = load_scenario(share_path("config/paper.yaml"))
    experiment = Experiment(scenario)
    with ProgressLine() as progress:

        def show(case: Case, seconds: float) -> None:
            number = CASES.index(case) + 1
            progress.show(f"{number}/{len(CASES)} {case.title}: {seconds:.0f} of {duration:g} s")

        outcomes = {case: experiment.run(case, duration, partial(show, case)) for case in CASES}
    print(_report(outcomes, solve(scenario), experiment, duration), flush=True)
    for name, figure in figures.all_figures(scenario, outcomes).items():
        files.save_figure(figure, folder / f"{name}.png")
    print(f"\nThe paper gives no positions: ours are our own. The figures are in {folder}")
    return 0


def _report(
    outcomes: Mapping[Case, CaseRun], fast: Result, experiment: Experiment, duration: float
) -> str:
    rows = [["case", "the paper says", "measured", "matched at", "within 0.01 at", "last error"]]
    for case, outcome in outcomes.items():
        times = map(_seconds, (outcome.matched_at, outcome.settled_at))
        rows.append([case.title, case.claim, outcome.verdict, *times, f"{outcome.error:.1g}"])
    verdict = "optimal" if fast.assignment == experiment.optimum else "not optimal"
    proof = "certified" if fast.certified else "uncertified"
    rows.append(["fast preset, delay", "", f"{verdict}, {proof}", _seconds(fast.time), "", ""])
    return (
        f"{table(rows)}\n\n"
        f"Each case ran for {duration:g} s, with the paper's gains and its 1 ms Euler step.\n"
        "matched: from then on, each robot's largest z is its optimal target.\n"
        "last error: the farthest that any estimate got from the optimum, in the last tenth."
    )


def _seconds(time: float | None) -> str:
    return "never" if time is None else f"{time:.1f} s"
