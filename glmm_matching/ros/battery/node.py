"""The battery node: a simulated robot's charge, which drains at one rate and fills at its home."""

import json
import math
from typing import Any

from sensor_msgs.msg import BatteryState
from std_msgs.msg import String

from glmm_matching.ros.battery.settings import BatterySettings
from glmm_matching.ros.common import qos
from glmm_matching.ros.common.node import FleetNode
from glmm_matching.ros.common.parameters import require_length
from glmm_matching.ros.common.pose_source import PoseSource, identity

_PERIOD = 0.5


class BatteryNode(FleetNode):
    """Publishes the BatteryState that a real robot's driver would. It starts full."""

    def __init__(self, **options: Any) -> None:
        super().__init__("battery", **options)
        self._settings = settings = self.declare(BatterySettings)
        require_length("home", settings.home, 0, 2)
        robot = identity(self, settings)
        self._source = PoseSource(self, robot, settings)
        topic = robot.topic(settings.battery_topic)
        self._publisher = self.create_publisher(BatteryState, topic, qos.RELIABLE)
        self.create_subscription(String, robot.topic("target"), self._on_target, qos.LATCHED)
        self._is_idle = True
        self.reset()
        self.every(_PERIOD, self._tick)

    def reset(self) -> None:
        self._charge, self._must_charge = 1.0, False
        self._source.forget()

    def _on_target(self, message: String) -> None:
        try:
            self._is_idle = json.loads(message.data)["target"] is None
        except (ValueError, LookupError, TypeError):
            self.complain("dropped what is not a robot's target")

    def _is_charging(self) -> bool:
        settings, pose = self._settings, self._source.pose
        if settings.home:
            return pose is not None and math.dist(pose[:2], settings.home) <= settings.reach
        return self._must_charge and self._is_idle

    def _tick(self) -> None:
        settings, is_charging = self._settings, self._is_charging()
        rate = 1 / settings.recharge if is_charging else -1 / settings.runtime
        self._charge = min(max(self._charge + rate * _PERIOD, 0.0), 1.0)
        if not settings.low <= self._charge < settings.charged:
            self._must_charge = self._charge < settings.low
        state = BatteryState(percentage=self._charge, present=True)
        state.header.stamp = self.get_clock().now().to_msg()
        state.power_supply_status = (
            state.POWER_SUPPLY_STATUS_CHARGING
            if is_charging
            else state.POWER_SUPPLY_STATUS_DISCHARGING
        )
        self._publisher.publish(state)
