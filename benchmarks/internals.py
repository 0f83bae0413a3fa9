"""What the package's use of rclpy's internals gains: the CPU of an idle robot, with and without."""

import os
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

from benchmarks.tables import heading, row
from glmm_matching.ros.bringup.confinement import confine

_ROBOTS = 3
_SECONDS = 10.0
_CLOCKS = {"real time": 0.0, "`/clock` at 100 Hz": 0.01, "`/clock` at 1 kHz": 0.001}


def report() -> None:
    confine()
    heading("% of a core for an idle robot, on", "with the internals", "public API alone")
    for name, period in _CLOCKS.items():
        shares = []
        for is_public in (False, True):
            with ProcessPoolExecutor(1, get_context("spawn")) as apart:
                shares.append(apart.submit(_share, period, is_public).result())
        row(name, *(f"{share:.1f}" for share in shares))


def _share(clock_period: float, is_public: bool) -> float:
    from benchmarks.live import fleet_of
    from glmm_matching.ros.common.rclpy_internals import PUBLIC_ONLY

    with fleet_of(_ROBOTS, "edges", is_parked=True) as fleet:
        if clock_period:
            fleet.publish_clock(clock_period)
        os.environ[PUBLIC_ONLY] = str(int(is_public))  # for the robots: the probe has started
        fleet.spawn(use_sim_time=bool(clock_period))
        fleet.wait(lambda: fleet.results)
        fleet.rest(3)
        robots, started = fleet.robots(), time.monotonic()
        before = sum(sum(robot.cpu_times()[:2]) for robot in robots)
        fleet.rest(_SECONDS)
        used = sum(sum(robot.cpu_times()[:2]) for robot in robots) - before
        return 100 * used / len(robots) / (time.monotonic() - started)


if __name__ == "__main__":
    report()
