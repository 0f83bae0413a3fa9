"""A whole simulated fleet on one executor."""

import time

from glmm_matching.matcher.matcher import Matcher
from glmm_matching.model.pose import Pose
from glmm_matching.model.scenario import Scenario
from glmm_matching.model.status import Status
from glmm_matching.protocol.dispatch import DispatchState
from glmm_matching.ros.bringup.fleet import fleet_nodes
from glmm_matching.ros.bringup.host import Host


class Demo(Host):
    """Hosts all the nodes of a scenario, with simulated robots, for `run`."""

    def __init__(self, scenario: Scenario, will_drive: bool, storage: str = "") -> None:
        super().__init__(["--ros-args", "--log-level", "error", "--disable-external-lib-logs"])
        self._namespaces = {robot.name: robot.namespace for robot in scenario.robots}
        self._matchers, self._followers = [], []
        has_station = scenario.network.matcher_link != "edges"
        for spec in fleet_nodes(scenario, storage):
            if spec.executable == "simulator":
                self._simulator = self.start(spec)
            elif spec.executable == "matcher":
                if has_station or spec.parameters.get("robot"):
                    self._matchers.append(self.start(spec))
            elif spec.executable != "follower":
                self.start(spec)
            elif will_drive:
                self._followers.append(self.start(spec))
        self._started_at = time.monotonic()

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._started_at

    @property
    def committed(self) -> DispatchState:
        """The targets and assignments that most of the fleet holds."""
        return self._matcher.committed.dispatch

    @property
    def _matcher(self) -> Matcher:
        """The one that acts, or else has the best claim to."""
        return max((node.matcher for node in self._matchers), key=lambda matcher: matcher.claim)

    @property
    def is_at_rest(self) -> bool:
        """Say whether no robot has a way to go, as one that has made room may have."""
        return all(follower.is_at_rest for follower in self._followers)

    def status(self) -> Status:
        return self._matcher.status(self._matchers[0].now())

    def poses(self) -> dict[str, Pose]:
        bodies = self._simulator.bodies
        return {name: bodies[ns].pose for name, ns in self._namespaces.items() if ns in bodies}
