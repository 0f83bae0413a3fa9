"""A whole simulated fleet on one executor."""

import math
import time

from glmm_matching.driving.body import Pose
from glmm_matching.ros.bringup.fleet import fleet_nodes
from glmm_matching.ros.host import Host
from glmm_matching.scenario.model import Scenario


class Demo(Host):
    def __init__(self, scenario: Scenario, will_drive: bool) -> None:
        super().__init__(["--ros-args", "--log-level", "warn", "--disable-external-lib-logs"])
        self._namespaces = {robot.name: robot.namespace for robot in scenario.robots}
        self._followers = {}
        for spec in fleet_nodes(scenario):
            if spec.executable == "matcher":
                self.matcher = self.start(spec)
            elif spec.executable == "simulator":
                self._simulator = self.start(spec)
            elif spec.executable != "follower":
                self.start(spec)
            elif will_drive:
                self._followers[spec.namespace] = self.start(spec)
        self._started_at = time.monotonic()

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._started_at

    def poses(self) -> dict[str, Pose]:
        bodies = self._simulator.bodies
        return {name: bodies[ns].pose for name, ns in self._namespaces.items() if ns in bodies}

    def ways_left(self) -> dict[str, float]:
        """Return how far each robot that is still driving is from its goal."""
        poses = self.poses()
        return {
            name: math.dist(poses[name][:2], goal[:2])
            for name, goal in self.matcher.decision.result.goals.items()
            if name in poses and not self._followers[self._namespaces[name]].has_arrived
        }
