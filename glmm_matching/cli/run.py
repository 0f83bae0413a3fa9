"""The command `run`: the ROS 2 nodes with simulated robots, on this machine."""

import math
from argparse import ArgumentParser, Namespace
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from glmm_matching.cli import files, output
from glmm_matching.errors import InputError
from glmm_matching.follower import advice
from glmm_matching.model.status import Result, State, Status
from glmm_matching.plots.history import Frame
from glmm_matching.ros.bringup.confinement import confine
from glmm_matching.ros.executables import Signals
from glmm_matching.share import share_path
from glmm_matching.sim.outcome import EndCheck, Outcome

if TYPE_CHECKING:
    from glmm_matching.ros.bringup.demo import Demo

_FRAME_PERIOD = 0.1


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "scenario", nargs="?", help=f"a YAML file, or {output.SHIPPED} (default: paper)"
    )
    parser.add_argument(
        "--until", choices=("matched", "arrived"), default="arrived", help="(default: arrived)"
    )
    parser.add_argument("--animate", type=Path, metavar="FILE", help="record the run as a GIF")
    parser.add_argument(
        "--storage", metavar="FOLDER", help="keep the fleet's state there, and resume from it"
    )
    output.add_arguments(parser, has_duration=True)


def command(options: Namespace) -> int:
    out = output.CommandOutput(options, options.scenario or share_path("config/paper.yaml"))
    scenario, duration, say = out.scenario, output.duration(options), out.progress.say
    if options.animate:
        files.require_writable(options.animate, (".gif",))
        if not scenario.has_positions:
            raise InputError(f"--animate: {scenario.source} has no positions to draw")
    storage = (
        "" if options.storage is None else str(files.made_folder(options.storage, "--storage"))
    )
    say(f"on this machine alone, with ROS_DOMAIN_ID={confine()}")
    from glmm_matching.ros.bringup.demo import Demo

    will_drive, outcome = options.until == "arrived", None
    for warning in advice.warnings(scenario) if will_drive else ():
        say(f"warning: {warning}")
    if scenario.network.bandwidth < math.inf:
        say("network.bandwidth is not applied here; 'simulate' applies it")
    if will_drive and duration is None and any(t.repeat is not None for t in scenario.targets):
        say("some targets repeat, so this goes on until Ctrl-C; --duration ends it sooner")
    with out.progress, Signals() as signals, Demo(scenario, will_drive, storage) as demo:
        run = _Run(out, demo, signals, duration, is_filmed=bool(options.animate))
        with out.interruptible():
            if run.match() and will_drive:
                outcome = run.drive()
    status = out.finish(outcome, duration)
    if options.animate:
        from glmm_matching.plots.animation import animation

        with files.replacing(options.animate) as file:
            animation(scenario, run.frames, file)
    return status or (0 if outcome is None or outcome.is_complete else output.NOT_REACHED)


class _Run:
    """Takes a demo to its first decision, and then to the end of its work."""

    def __init__(
        self,
        out: output.CommandOutput,
        demo: "Demo",
        signals: Signals,
        duration: float | None,
        is_filmed: bool,
    ) -> None:
        self._out, self._demo, self._signals = out, demo, signals
        self._duration, self._is_filmed = duration, is_filmed
        self._decision = Result()
        """The newest certified one."""
        self.frames: list[Frame] = []

    def match(self) -> bool:
        """Say whether the fleet has decided in time."""
        deadline = min(self._out.scenario.deadline, self._duration or math.inf)
        while True:
            status = self._advance()
            self._out.watch(status)
            if status.best.certified:
                break
            if self._demo.elapsed > deadline or status.state is State.OVERDUE:
                return False
        self._decision = status.best
        if status.matcher:
            say = self._out.progress.say
            say(f"decided with no base station, by the matcher on {status.matcher}")
        return True

    def drive(self) -> Outcome:
        """Go on until nothing more can be done, and say how it has ended."""
        demo, out, end = self._demo, self._out, EndCheck(self._out.scenario)
        done: dict[str, tuple[str, ...]] = {}
        failed: dict[str, str] = {}
        while True:
            status = self._advance()
            done, failed = done | status.done, failed | status.failed
            self._decision = status.best if status.best.certified else self._decision
            is_over = end.is_over(status, demo.committed, demo.elapsed) and demo.is_at_rest
            if is_over or end.has_stalled or demo.elapsed >= (self._duration or math.inf):
                break
            out.show_work(demo.elapsed, status, self._duration)
        out.watch(status if end.has_stalled else replace(status, best=self._decision))
        positions = {name: pose.position for name, pose in demo.poses().items()}
        outcome = Outcome(done, failed, positions, end.left(status, demo.committed))
        out.explain(outcome)
        if outcome.is_complete and (done or positions.keys() & status.best.goals.keys()):
            out.progress.say(f"all arrived, {demo.elapsed:.1f} s after the start")
        return outcome

    def _advance(self) -> Status:
        demo = self._demo
        demo.spin(_FRAME_PERIOD)
        if self._signals.received:
            raise KeyboardInterrupt
        status = demo.status()
        if self._is_filmed:
            self.frames.append(Frame(demo.elapsed, status, demo.poses()))
        return status
