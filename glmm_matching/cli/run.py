"""`glmm-matching run`."""

import math
from argparse import Namespace
from typing import TYPE_CHECKING

from glmm_matching.cli import files
from glmm_matching.cli.job import Job
from glmm_matching.errors import InputError
from glmm_matching.matching.result import State
from glmm_matching.plots.history import Frame
from glmm_matching.ros.executables import Signals, require_ros
from glmm_matching.ros.simulation.confinement import confine
from glmm_matching.share import share_path

if TYPE_CHECKING:
    from glmm_matching.ros.simulation.demo import Demo

NOT_ARRIVED = 1
_FRAME_PERIOD = 0.1
_STUCK_AFTER = 60.0
"""Seconds in which no robot has come any nearer to its goal."""


def command(options: Namespace) -> int:
    job = Job(options, options.scenario or share_path("config/paper.yaml"))
    if options.animate:
        files.require_writable(options.animate, (".gif",))
        if not job.scenario.has_positions:
            raise InputError(f"--animate: {job.scenario.source} has no positions to draw")
    require_ros()
    from glmm_matching.ros.simulation.demo import Demo

    job.progress.say(f"on this machine alone, with ROS_DOMAIN_ID={confine()}")
    will_drive = options.until == "arrived"
    with job.progress, Signals() as signals, Demo(job.scenario, will_drive) as demo:
        run = _Run(job, demo, signals, is_filmed=bool(options.animate))
        run.match()
        has_arrived = not (will_drive and demo.matcher.decision) or run.drive()
    status = job.finish()
    if options.animate:
        from glmm_matching.plots.animation import animation

        with files.replacing(options.animate) as file:
            animation(job.scenario, run.frames, file)
    return status or (0 if has_arrived else NOT_ARRIVED)


class _Run:
    def __init__(self, job: Job, demo: "Demo", signals: Signals, is_filmed: bool) -> None:
        self._job, self._demo, self._signals, self._is_filmed = job, demo, signals, is_filmed
        self.frames: list[Frame] = []

    def match(self) -> None:
        demo, scenario = self._demo, self._job.scenario
        while True:
            self._advance()
            status = demo.matcher.status()
            self._job.watch(status)
            is_late = demo.elapsed > scenario.deadline or status.state is State.OVERDUE
            if demo.matcher.decision or is_late:
                return

    def drive(self) -> bool:
        """Say whether all the robots have arrived."""
        demo, progress = self._demo, self._job.progress
        least, gained_at = math.inf, demo.elapsed
        while ways := demo.ways_left():
            left = sum(ways.values())
            if left < least:
                least, gained_at = 0.99 * left, demo.elapsed
            if demo.elapsed - gained_at > _STUCK_AFTER:
                progress.say(f"gave up on {', '.join(ways)}, which found no way to the goal")
                return False
            progress.show(f"certified; {len(ways)} still driving, {left:.1f} m to go")
            self._advance()
        if demo.matcher.decision.result.goals:
            progress.say(f"all arrived, {demo.elapsed:.1f} s after the start")
        return True

    def _advance(self) -> None:
        demo = self._demo
        demo.spin(_FRAME_PERIOD)
        if self._signals.received:
            raise KeyboardInterrupt
        if self._is_filmed:
            self.frames.append(Frame(demo.elapsed, demo.matcher.status(), demo.poses()))
