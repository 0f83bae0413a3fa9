"""What `run` and `solve` share: the scenario with its flags, progress, and the outputs."""

from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from glmm_matching.cli import files
from glmm_matching.cli.progress import ProgressLine
from glmm_matching.cli.table import result_table
from glmm_matching.maps.paths import paths_for
from glmm_matching.model.status import Result, Status
from glmm_matching.network import codec
from glmm_matching.parsing.value import Value
from glmm_matching.plots.history import History
from glmm_matching.scenario import settings
from glmm_matching.scenario.load import load_scenario
from glmm_matching.share import scenario_path
from glmm_matching.sim.outcome import Outcome

NOT_CERTIFIED = 3


class Reporter:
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
        self._status = status
        if self._options.plot:
            self._history.record(status)
        self.progress.show(f"{status.best.time:5.1f} s  {status.headline}  {_lack(status)}")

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

    def finish(self, outcome: Outcome | None = None) -> int:
        """Give the last result that was watched, and return 0 or `NOT_CERTIFIED`."""
        assert self._status is not None
        result = self._print(self._status, outcome)
        if not result.certified:
            timeout = self.scenario.solver.timeout
            cause = _lack(self._status) or "raise --timeout or --tolerance"
            self.progress.say(f"no certificate within {timeout:g} s: {cause}")
        if self._options.plot:
            from glmm_matching.plots.summary import summary  # Matplotlib takes a second to load

            scenario = replace(self.scenario, targets=self._status.targets)
            files.save_figure(summary(scenario, result, self._history), self._options.plot)
        return 0 if result.certified else NOT_CERTIFIED

    def _print(self, status: Status, outcome: Outcome | None) -> Result:
        result = status.best
        if not result.assignment:
            result = replace(result, unserved=tuple(target.name for target in status.targets))
        self.progress.clear()
        text = self._json(result, outcome) if self._options.json else result_table(result, outcome)
        print(text, flush=True)
        return result

    def _json(self, result: Result, outcome: Outcome | None) -> str:
        fields = vars(result) | (vars(outcome) if outcome else {})
        if self.scenario.map:
            fields["paths"] = paths_for(self.scenario, result.goals)
        return codec.encode_bare(fields)


def _lack(status: Status) -> str:
    return "; ".join(status.awaited)
