"""The topics on which an agent asks a user's planner for its costs."""

import re
from collections.abc import Callable

from geometry_msgs.msg import Point, Pose, PoseArray
from std_msgs.msg import Float64MultiArray

from glmm_matching.agent.planner_rows import PlannerRows
from glmm_matching.errors import InputError
from glmm_matching.model.scenario import RobotSpec
from glmm_matching.ros.common import qos
from glmm_matching.ros.common.frames import quaternion
from glmm_matching.ros.common.node import FleetNode

_STAMPS_KEPT = 16
_NO_REQUEST = -1


class PlannerLink:
    """Asks a user's planner for the robot's costs, and takes its answers."""

    def __init__(
        self, node: FleetNode, robot: RobotSpec, frame: str, rows: Callable[[], PlannerRows | None]
    ) -> None:
        self._node, self._frame, self._rows = node, frame, rows
        self._topic = robot.topic(robot.wiring.cost_topic)
        self._publisher = node.create_publisher(PoseArray, robot.topic("cost_targets"), qos.LATCHED)
        node.listen(Float64MultiArray, self._topic, self._on_costs, qos.RELIABLE)
        self._stamp = 0
        self.reset()

    def reset(self) -> None:
        self._published = 0
        self._requests: dict[tuple[int, int], int] = {}

    def publish(self) -> None:
        """Publish the targets, if the planner is to be asked."""
        rows = self._rows()
        if rows is None or rows.shown is None or rows.request == self._published:
            return
        message = PoseArray()
        for target in rows.shown:
            x, y, z = target.position or (0.0, 0.0, 0.0)
            orientation = quaternion(target.heading or 0.0)
            message.poses.append(Pose(position=Point(x=x, y=y, z=z), orientation=orientation))
        # The stamp names the request, so no two may be alike, even while simulated time stands.
        self._stamp = max(self._node.get_clock().now().nanoseconds, self._stamp + 1)
        header, stamp = message.header, divmod(self._stamp, 10**9)
        header.frame_id, (header.stamp.sec, header.stamp.nanosec) = self._frame, stamp
        self._requests = dict([*self._requests.items(), (stamp, rows.request)][-_STAMPS_KEPT:])
        self._published = rows.request
        self._publisher.publish(message)

    def _on_costs(self, message: Float64MultiArray) -> None:
        rows, request = self._rows(), None
        label = message.layout.dim[0].label if message.layout.dim else ""
        if echo := re.fullmatch(r"(\d{1,10})\.(\d{1,9})", label):
            request = self._requests.get((int(echo[1]), int(echo[2])), _NO_REQUEST)
        try:
            if rows:
                rows.give(message.data, self._node.now(), request)
        except InputError as error:
            self._node.complain(f"{self._topic}: {error}")
