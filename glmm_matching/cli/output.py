"""What `run`, `simulate` and `solve` share: their flags, their progress line and their outputs."""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import islice
from pathlib import Path

from glmm_matching.cli import files
from glmm_matching.cli.progress import ProgressLine
from glmm_matching.cli.table import result_table, time_span
from glmm_matching.maps.paths import paths_for
from glmm_matching.model.limits import MAX_SECONDS
from glmm_matching.model.status import Result, State, Status
from glmm_matching.network import codec
from glmm_matching.parsing import units
from glmm_matching.parsing.value import Value
from glmm_matching.plots.history import History
from glmm_matching.scenario import settings
from glmm_matching.scenario.load import load_scenario
from glmm_matching.share import DEMOS, scenario_path
from glmm_matching.sim.outcome import Outcome

NOT_REACHED = 1
NOT_CERTIFIED = 3
SHIPPED = "one of " + ", ".join(DEMOS)
_MOST_EXPLAINED = 10


def add_arguments(parser: ArgumentParser, has_duration: bool = False) -> None:
    if has_duration:
        parser.add_argument("--duration", metavar="SECONDS", help="end after this long at most")
    parser.add_argument("--tolerance", metavar="SHARE", help="the accepted gap, such as 0.001")
    parser.add_argument("--timeout", metavar="SECONDS", help="how long to try for a certificate")
    parser.add_argument("--plot", type=Path, metavar="FILE", help="draw to a PNG, SVG or PDF")
    parser.add_argument("--json", action="store_true", help="print one JSON object alone")


def duration(options: Namespace) -> float | None:
    if options.duration is None:
        return None
    return Value(options.duration, "--duration").positive("the duration", MAX_SECONDS, units.TIME)


class CommandOutput:
    """Loads a command's scenario, shows the progress, and prints and plots the result."""

    def __init__(self, options: Namespace, path: str | Path) -> None:
        self._options = options
        if options.plot:
            files.require_writable(options.plot, (".png", ".svg", ".pdf", ".jpg", ".jpeg"))
        flags = {
            name: Value(text, f"--{name}")
            for name in ("tolerance", "timeout")
            if (text := getattr(options, name)) is not None
        }
        scenario = load_scenario(scenario_path(path))
        solver = settings.updated(scenario.solver, flags, settings.SOLVER)
        self.scenario = replace(scenario, solver=solver)
        self.progress = ProgressLine()
        self._history = History()
        self._status: Status | None = None

    def watch(self, status: Status) -> None:
        """Take a status on the way to a decision. The last one is the result."""
        self._status = status
        if self._options.plot:
            self._history.record(status)
        self.progress.show(f"{status.best.time:5.1f} s  {status.headline}  {_lack(status)}")

    def show_work(self, seconds: float, status: Status, duration: float | None) -> None:
        clock = time_span(seconds) + (f" of {time_span(duration)}" if duration else "")
        counts = (
            f"{len(status.targets)} open, {status.done_count} done, {status.failed_count} failed"
        )
        self.progress.show(f"{clock}  {counts}; {status.state.value}  {_lack(status)}")

    @contextmanager
    def interruptible(self) -> Iterator[None]:
        """On Ctrl-C, give the best result so far before the program ends."""
        try:
            yield
        except KeyboardInterrupt:
            if self._status is not None and self._print(self._status, None).assignment:
                self.progress.say("interrupted; this is the best assignment so far")
            else:
                self.progress.say("interrupted before the first assignment")
            raise

    def finish(self, outcome: Outcome | None = None, duration: float | None = None) -> int:
        """Give the last result that was watched, and return 0 or `NOT_CERTIFIED`."""
        assert self._status is not None
        result = self._print(self._status, outcome)
        if not result.certified:
            self.explain_no_certificate(self._status, duration)
        if self._options.plot:
            from glmm_matching.plots.summary import summary  # Matplotlib takes a second to load

            scenario = replace(self.scenario, targets=self._status.targets)
            files.save_figure(summary(scenario, result, self._history), self._options.plot)
        return 0 if result.certified else NOT_CERTIFIED

    def explain(self, outcome: Outcome) -> None:
        """Say which targets were given up or left, and why."""
        lines = [f"gave up on {name}: {reason}" for name, reason in outcome.failed.items()]
        verb = "is left" if self._options.duration else "was not reached"
        lines += [f"{name} {verb}: {reason}" for name, reason in outcome.left.items()]
        for line in islice(lines, _MOST_EXPLAINED):
            self.progress.say(line)
        if len(lines) > _MOST_EXPLAINED:
            self.progress.say(f"and {len(lines) - _MOST_EXPLAINED} more; --json lists them all")

    def explain_no_certificate(self, status: Status, duration: float | None = None) -> None:
        timeout, cure = self.scenario.solver.timeout, "raise --timeout or --tolerance"
        if duration and duration < timeout and status.state is not State.OVERDUE:
            timeout, cure = duration, "raise --duration"
        self.progress.say(f"no certificate within {timeout:g} s: {_lack(status) or cure}")

    def json(self, result: Result, outcome: Outcome | None = None) -> str:
        fields = vars(result) | (vars(outcome) if outcome else {})
        if self.scenario.map:
            fields["paths"] = paths_for(self.scenario, result.goals)
        return codec.encode_bare(fields)

    def _print(self, status: Status, outcome: Outcome | None) -> Result:
        result = status.best
        if not result.assignment:
            result = replace(result, unserved=tuple(target.name for target in status.targets))
        self.progress.clear()
        text = self.json(result, outcome) if self._options.json else result_table(result, outcome)
        print(text, flush=True)
        return result


def _lack(status: Status) -> str:
    return "; ".join(status.awaited)
