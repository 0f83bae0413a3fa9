"""Twenty agents as separate processes on DDS, beside the simulator's prediction."""

import json
import subprocess
import sys
import tempfile
import time
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import psutil

from benchmarks import product
from benchmarks.cases import Case
from benchmarks.tables import heading, percentile, row, spread
from glmm_matching.ros import parameters
from glmm_matching.ros.bringup import nodes
from glmm_matching.ros.simulation.confinement import confine
from glmm_matching.scenario.model import Scenario

_CASES = 7
_IDLE_SECONDS = 6.0


def report(options: Namespace) -> None:
    confine()
    cases = [Case(20, number) for number in range(_CASES)][: options.cases]
    predicted = [product.run(case).seconds for case in cases]
    measured = [_measure(case.scenario()) for case in cases]
    heading("20 robots", "median (90th percentile)")
    row("seconds, in virtual time", spread(predicted))
    for name in measured[0]:
        row(name, spread(each[name] for each in measured))
    ratio = percentile((each["seconds, on DDS"] for each in measured), 50) / percentile(
        predicted, 50
    )
    row("DDS over virtual time, medians", f"{ratio:.2f}")


def _measure(scenario: Scenario) -> dict[str, float]:
    from std_msgs.msg import Float64MultiArray, String

    from glmm_matching.ros import qos
    from glmm_matching.ros.host import Host
    from glmm_matching.ros.node import FleetNode

    wired = nodes.simulated(scenario, stretch=True)
    ways = [way for a, b in wired.network.edges for way in ((a, b), (b, a))]
    agents = [nodes.robot_nodes(wired, robot, relayed=True)[0] for robot in wired.robots]
    # The radio and the bodies are no robot's load, so one process each stands in for them.
    world = nodes.relay_nodes(wired, "radio", ways) + nodes.simulator_nodes(wired)
    with (
        _started(agents + world) as (agent, *_),
        Host(["--ros-args", "--log-level", "warn"]) as host,
    ):
        probe = host.add(lambda **options: FleetNode("probe", **options))
        wave_sizes: list[int] = []
        states: list[dict[str, Any]] = []
        probe.create_subscription(
            Float64MultiArray,
            "/glmm/waves/r0/r1",
            lambda wave: wave_sizes.append(8 * len(wave.data)),
            qos.NEWEST,
        )
        probe.create_subscription(
            String, "/glmm/status", lambda text: states.append(json.loads(text.data)), qos.LATCHED
        )

        host.start(nodes.station_nodes(wired)[0])

        def load(until: Callable[[float], object]) -> tuple[float, float, float]:
            """Return an agent's share of a core, and an edge's waves and bytes a second."""
            wave_sizes.clear()
            started, cpu = time.monotonic(), sum(agent.cpu_times()[:2])
            while not until(seconds := time.monotonic() - started):
                if seconds > scenario.deadline:
                    raise SystemExit(f"no certificate: {states[-1:]}")
                host.spin(0.05)
            share = (sum(agent.cpu_times()[:2]) - cpu) / seconds
            return 100 * share, len(wave_sizes) / seconds, sum(wave_sizes) / seconds

        load(lambda _: states and states[-1]["epoch"])
        busy = load(lambda _: states[-1]["state"] == "certified")
        idle = load(lambda seconds: seconds > _IDLE_SECONDS)
        facts = {"seconds, on DDS": states[-1]["best"]["time"]}
        names = "an agent's % of a core", "waves a second on an edge", "their bytes a second"
        for phase, figures in (("solving", busy), ("decided", idle)):
            facts |= {f"{name}, {phase}": value for name, value in zip(names, figures, strict=True)}
        return facts | {"an agent's MB": agent.memory_info().rss / 1e6}


@contextmanager
def _started(specs: list[nodes.NodeSpec]) -> Iterator[list[psutil.Popen]]:
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        started = []
        for number, spec in enumerate(specs):
            file = parameters.write_file(spec.settings, Path(folder, f"{number}.yaml"))
            command = [sys.executable, "-m", "glmm_matching.ros", spec.executable, "--ros-args"]
            command += ["-r", f"__ns:=/{spec.namespace}", "--params-file", file]
            started.append(stack.enter_context(psutil.Popen(command, stderr=subprocess.DEVNULL)))
            stack.callback(started[-1].terminate)
        yield started
