"""The watchdog node: the timeout on cmd_vel that a real base has, and Gazebo's DiffDrive lacks."""

from functools import partial
from typing import Any

from geometry_msgs.msg import Twist

from glmm_matching.ros.common import qos
from glmm_matching.ros.common.node import FleetNode
from glmm_matching.ros.watchdog.settings import WatchdogSettings

_PERIOD = 0.05


class WatchdogNode(FleetNode):
    """Sends a zero velocity to each robot that was told to move, and then told nothing more."""

    def __init__(self, **options: Any) -> None:
        super().__init__("watchdog", **options)
        settings = self.declare(WatchdogSettings)
        self._timeout = settings.timeout
        self._commanded_at: dict[str, float] = {}
        """By topic, for the robots whose last command was to move."""
        self._wheels = {}
        for topic in (f"/{namespace}/cmd_vel" for namespace in settings.namespaces):
            self._wheels[topic] = self.create_publisher(Twist, topic, qos.RELIABLE)
            self.create_subscription(Twist, topic, partial(self._on_command, topic), qos.NEWEST)
        self.every(_PERIOD, self._tick)

    def reset(self) -> None:
        self._commanded_at = dict.fromkeys(self._commanded_at, self.now())

    def _on_command(self, topic: str, twist: Twist) -> None:
        if twist.linear.x or twist.angular.z:
            self._commanded_at[topic] = self.now()
        else:
            self._commanded_at.pop(topic, None)

    def _tick(self) -> None:
        for topic, commanded_at in list(self._commanded_at.items()):
            if self.now() - commanded_at >= self._timeout:
                del self._commanded_at[topic]
                self._wheels[topic].publish(Twist())
                self.get_logger().warning(
                    f"nothing has come on {topic} for {self._timeout:g} s, so the robot is stopped"
                )
