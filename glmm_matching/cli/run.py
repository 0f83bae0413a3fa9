"""`glmm-matching run`."""

from argparse import Namespace
from typing import TYPE_CHECKING

from glmm_matching.cli import files
from glmm_matching.cli.reporter import Reporter
from glmm_matching.errors import InputError
from glmm_matching.follower import advice
from glmm_matching.matcher import shift
from glmm_matching.model.status import State, Status
from glmm_matching.plots.history import Frame
from glmm_matching.ros.bringup.confinement import confine
from glmm_matching.ros.executables import Signals
from glmm_matching.share import share_path
from glmm_matching.sim.outcome import Outcome

if TYPE_CHECKING:
    from glmm_matching.ros.bringup.demo import Demo

NOT_ARRIVED = 1
_FRAME_PERIOD = 0.1


def command(options: Namespace) -> int:
    reporter = Reporter(options, options.scenario or share_path("config/paper.yaml"))
    if options.animate:
        files.require_writable(options.animate, (".gif",))
        if not reporter.scenario.has_positions:
            raise InputError(f"--animate: {reporter.scenario.source} has no positions to draw")
    reporter.progress.say(f"on this machine alone, with ROS_DOMAIN_ID={confine()}")
    from glmm_matching.ros.bringup.demo import Demo

    will_drive, outcome, has_arrived = options.until == "arrived", None, True
    for warning in advice.warnings(reporter.scenario) if will_drive else ():
        reporter.progress.say(f"warning: {warning}")
    with reporter.progress, Signals() as signals, Demo(reporter.scenario, will_drive) as demo:
        run = _Run(reporter, demo, signals, is_filmed=bool(options.animate))
        with reporter.interruptible():
            if run.match() and will_drive:
                outcome = run.drive()
                has_arrived = run.report(outcome)
    status = reporter.finish(outcome)
    if options.animate:
        from glmm_matching.plots.animation import animation

        with files.replacing(options.animate) as file:
            animation(reporter.scenario, run.frames, file)
    return status or (0 if has_arrived else NOT_ARRIVED)


class _Run:
    """Takes a demo to its first decision, and then to the end of its work."""

    def __init__(self, reporter: Reporter, demo: "Demo", signals: Signals, is_filmed: bool) -> None:
        self._reporter, self._demo, self._signals, self._is_filmed = (
            reporter,
            demo,
            signals,
            is_filmed,
        )
        self.frames: list[Frame] = []

    def match(self) -> bool:
        """Say whether the fleet has decided in time."""
        while True:
            status = self._advance()
            self._reporter.watch(status)
            if status.best.certified:
                break
            if (
                self._demo.elapsed > self._reporter.scenario.deadline
                or status.state is State.OVERDUE
            ):
                return False
        if status.matcher:
            self._reporter.progress.say(
                f"decided with no base station, by the matcher on {status.matcher}"
            )
        return True

    def drive(self) -> Outcome:
        """Go on until nothing more can be done."""
        demo, reporter = self._demo, self._reporter
        done: dict[str, tuple[str, ...]] = {}
        failed: dict[str, str] = {}
        decided_at = demo.elapsed
        while True:
            status, poses = self._advance(), demo.poses()
            done, failed = done | status.done, failed | status.failed
            busy = shift.at_work(demo.committed, poses)
            if status.state is State.CERTIFIED:
                decided_at = demo.elapsed
                is_over = not busy and demo.is_at_rest
            else:
                is_late = demo.elapsed - decided_at > reporter.scenario.deadline
                is_over = is_late or status.state is State.OVERDUE
            if is_over:
                reporter.watch(status)
                return Outcome(done, failed, {name: pose.position for name, pose in poses.items()})
            counts = f"{len(busy)} at work, {status.done_count} done, {status.failed_count} failed"
            reporter.progress.show(f"{demo.elapsed:5.1f} s  {status.state.value}; {counts}")

    def report(self, outcome: Outcome) -> bool:
        """Say how the work has ended, and return whether every target was reached."""
        demo, say = self._demo, self._reporter.progress.say
        status, state = demo.status(), demo.committed
        missed = shift.missed(state, has_map=bool(self._reporter.scenario.map))
        for name, reason in outcome.failed.items():
            say(f"gave up on {name}: {reason}")
        for name in missed:
            say(f"{name} was not reached: {status.waiting.get(name, 'its robot cannot drive')}")
        if outcome.failed or missed or shift.at_work(state, outcome.positions):
            return False
        if outcome.done or outcome.positions.keys() & status.best.goals.keys():
            say(f"all arrived, {demo.elapsed:.1f} s after the start")
        return True

    def _advance(self) -> Status:
        demo = self._demo
        demo.spin(_FRAME_PERIOD)
        if self._signals.received:
            raise KeyboardInterrupt
        status = demo.status()
        if self._is_filmed:
            self.frames.append(Frame(demo.elapsed, status, demo.poses()))
        return status
