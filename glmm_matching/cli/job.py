"""What `run` and `solve` share: the scenario with its flags, progress, and the outputs."""

from argparse import Namespace
from dataclasses import replace
from pathlib import Path

from glmm_matching.cli import files
from glmm_matching.cli.progress import Progress
from glmm_matching.cli.table import result_table
from glmm_matching.matching import codec
from glmm_matching.matching.result import Status
from glmm_matching.plots.history import History
from glmm_matching.scenario import settings
from glmm_matching.scenario.entry import Entry
from glmm_matching.scenario.load import load_scenario

NOT_CERTIFIED = 3


class Job:
    def __init__(self, options: Namespace, path: str | Path) -> None:
        self._options = options
        if options.plot:
            files.require_writable(options.plot, (".png", ".svg", ".pdf", ".jpg", ".jpeg"))
        flags = {
            name: Entry(text, f"--{name}")
            for name in ("tolerance", "timeout")
            if (text := getattr(options, name)) is not None
        }
        scenario = load_scenario(path)
        solver = settings.updated(scenario.solver, flags, settings.SOLVER)
        self.scenario = replace(scenario, solver=solver)
        self.progress = Progress()
        self._history = History()
        self._status: Status | None = None

    def watch(self, status: Status) -> None:
        self._status = status
        if self._options.plot:
            self._history.record(status)
        self.progress.show(f"{status.best.time:5.1f} s  {status.headline}  {_lack(status)}")

    def finish(self) -> int:
        """Give the last result that was watched, and return the exit status."""
        assert self._status is not None
        result = self._status.best
        if not result.assignment:
            result = replace(result, unserved=tuple(t.name for t in self._status.targets))
        self.progress.clear()
        if self._options.json:
            print(codec.encode_bare(result), flush=True)
        else:
            print(result_table(result), flush=True)
        if not result.certified:
            timeout = self.scenario.solver.timeout
            cause = _lack(self._status) or "raise --timeout or --tolerance"
            self.progress.say(f"no certificate within {timeout:g} s: {cause}")
        if self._options.plot:
            from glmm_matching.plots.summary import summary  # Matplotlib takes a second to load

            scenario = replace(self.scenario, targets=self._status.targets)
            files.save_figure(summary(scenario, result, self._history), self._options.plot)
        return 0 if result.certified else NOT_CERTIFIED


def _lack(status: Status) -> str:
    return "; ".join(status.awaited)
