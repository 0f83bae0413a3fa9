"""Velocities to a robot's base."""

from geometry_msgs.msg import Twist, TwistStamped
from rclpy.duration import Duration

from glmm_matching.follower.track import STILL, Velocity
from glmm_matching.ros.common import qos
from glmm_matching.ros.common.node import FleetNode

_STOPS = 3
"""Zero velocities to send before falling silent, so that teleoperation can take over."""
_LOOK_PERIOD = 2.0


class Wheels:
    """Publishes velocities while the robot drives, and notices a base that cannot hear them."""

    def __init__(self, node: FleetNode, topic: str, is_stamped: bool) -> None:
        self._node, self._topic, self._is_stamped = node, topic, is_stamped
        kind = TwistStamped if is_stamped else Twist
        self._publisher = node.create_publisher(kind, topic, qos.RELIABLE)
        self._stops_left = 0
        self.mismatch = ""
        """Names a listener that wants the other type of message."""
        node.create_timer(_LOOK_PERIOD, self._look, clock=node.steady_clock)

    @property
    def is_driving(self) -> bool:
        return self._stops_left == _STOPS

    @property
    def is_silent(self) -> bool:
        return not self._stops_left

    @property
    def is_heard(self) -> bool:
        return bool(self._publisher.get_subscription_count())

    def drive(self, velocity: Velocity | None) -> None:
        """None is for a robot at rest."""
        if velocity is not None or self._stops_left:
            self._stops_left = self._stops_left - 1 if velocity is None else _STOPS
            self._publish(velocity or STILL)

    def stop(self) -> None:
        self._publish(STILL)
        self._publisher.wait_for_all_acked(Duration(seconds=0.5))

    def _publish(self, velocity: Velocity) -> None:
        twist = Twist()
        twist.linear.x, twist.angular.z = velocity
        if self._is_stamped:
            twist = TwistStamped(twist=twist)
            twist.header.stamp = self._node.get_clock().now().to_msg()
            twist.header.frame_id = "base_link"
        self._publisher.publish(twist)

    def _look(self) -> None:
        sent, other = ("TwistStamped", "Twist") if self._is_stamped else ("Twist", "TwistStamped")
        before, self.mismatch = self.mismatch, ""
        for listener in self._node.get_subscriptions_info_by_topic(self._topic):
            if listener.topic_type == f"geometry_msgs/msg/{other}":
                self.mismatch = (
                    f"the node {listener.node_name} takes {other} on {self._topic}, but the "
                    f"follower sends {sent}: set stamped_cmd_vel to "
                    f"{'false' if self._is_stamped else 'true'}"
                )
        if self.mismatch and self.mismatch != before:
            self._node.get_logger().error(self.mismatch)
