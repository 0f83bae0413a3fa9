"""The topic on which an agent reads its robot's battery."""

from sensor_msgs.msg import BatteryState

from glmm_matching.agent.battery import BatteryGauge
from glmm_matching.model.scenario import Battery, RobotSpec
from glmm_matching.ros.common import qos
from glmm_matching.ros.common.node import FleetNode


class BatteryLink:
    """Passes the `percentage` of the robot's BatteryState to its gauge, if it has such a topic."""

    def __init__(self, node: FleetNode, robot: RobotSpec, limits: Battery) -> None:
        self._limits = limits
        self._charge: float | None = None
        if topic := robot.wiring.battery_topic:
            node.listen(BatteryState, robot.topic(topic), self._on_state, qos.NEWEST)

    def tick(self, gauge: BatteryGauge, now: float) -> None:
        gauge.limits = self._limits
        if self._charge is not None:
            gauge.read(self._charge, now)
            self._charge = None

    def _on_state(self, message: BatteryState) -> None:
        # The message holds a float32, in which 0.9 falls just short of 0.9.
        self._charge = round(message.percentage, 6)
