"""The nodes as programs. Imports come late, so that Ctrl-C is quiet from the first moment."""

import os
import signal
import sys
from importlib import import_module
from pathlib import Path
from typing import Any

from glmm_matching.errors import InputError

NODE_CLASSES = {
    "agent": "robot.agent.AgentNode",
    "relay": "robot.relay.RelayNode",
    "matcher": "robot.matcher.MatcherNode",
    "goal_publisher": "robot.goal_publisher.GoalPublisherNode",
    "follower": "robot.follower.FollowerNode",
    "simulator": "simulation.simulator.SimulatorNode",
    "monitor": "station.monitor.MonitorNode",
}


class Signals:
    """Notes SIGINT and SIGTERM, so that nodes end between callbacks and not inside one."""

    def __init__(self, afterwards: signal.Handlers | None = None) -> None:
        self.received = False
        self._afterwards = afterwards

    def __enter__(self) -> "Signals":
        self._before = {n: signal.signal(n, self._note) for n in (signal.SIGINT, signal.SIGTERM)}
        return self

    def __exit__(self, *exception: object) -> None:
        for number, handler in self._before.items():
            signal.signal(number, handler if self._afterwards is None else self._afterwards)

    def _note(self, *signal_and_frame: object) -> None:
        self.received = True


def node_class(executable: str) -> Any:
    module, name = NODE_CLASSES[executable].rsplit(".", 1)
    return getattr(import_module(f"glmm_matching.ros.{module}"), name)


def require_ros() -> None:
    try:
        import_module("rclpy")
    except ImportError as error:
        raise InputError(
            f"this needs ROS 2 ({error}): source its setup file, or install the extra 'ros'"
        ) from error


def main(executable: str | None = None) -> int:
    """Run the node that the program is named after, until SIGINT or SIGTERM."""
    executable = executable or Path(sys.argv[0]).stem
    # A launch passes Ctrl-C on, and that second signal must not kill a node as it exits.
    signals = Signals(afterwards=signal.SIG_IGN)
    # The arrays are small, and idle BLAS threads would spin on a robot's few cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        with signals:
            require_ros()
            from glmm_matching.ros.host import Host

            with Host(sys.argv) as host:
                host.add(node_class(executable))
                while not signals.received:
                    host.spin(0.2)
    except InputError as error:
        print(f"{executable}: {error}", file=sys.stderr)
        return 2
    return 0
