"""The agent node: one robot's dynamics on its own timer, and its edges as topics."""

from array import array
from functools import partial
from typing import Any

from diagnostic_msgs.msg import DiagnosticStatus
from std_msgs.msg import Float64MultiArray

from glmm_matching.errors import BadMessageError
from glmm_matching.network.wave import Wave
from glmm_matching.ros.agent.convex_mode import ConvexMode
from glmm_matching.ros.agent.matching_mode import MatchingMode
from glmm_matching.ros.agent.settings import AgentSettings
from glmm_matching.ros.common import qos
from glmm_matching.ros.common.node import Debouncer, FleetNode
from glmm_matching.ros.common.parameters import require_length
from glmm_matching.ros.common.pose_source import identity


class AgentNode(FleetNode):
    """Runs a robot's agent on a timer, and carries its waves on one topic for each edge."""

    def __init__(self, **options: Any) -> None:
        super().__init__("agent", **options)
        settings = self.declare(AgentSettings)
        neighbours = settings.neighbours
        require_length("neighbour_namespaces", settings.neighbour_namespaces, 0, len(neighbours))
        self._robot = identity(self, settings)
        self._mode = (ConvexMode if settings.problem else MatchingMode)(self, self._robot, settings)
        self._publishers_to = {}
        self._envelope = Float64MultiArray()  # reused, since making one is dear
        own = self._robot.namespace
        for name, other in zip(
            neighbours, settings.neighbour_namespaces or neighbours, strict=True
        ):
            outgoing = self.topics.waves(own, other)
            incoming = self.topics.waves(other, own, settings.relayed)
            self._publishers_to[name] = self.create_publisher(
                Float64MultiArray, outgoing, qos.NEWEST
            )
            self.create_subscription(
                Float64MultiArray, incoming, partial(self._on_wave, name), qos.NEWEST
            )
        self._debouncer = Debouncer()
        self.every(settings.period, self._tick)
        self.every(1.0, self._report_health)

    def reset(self) -> None:
        self._mode.reset()

    def _tick(self) -> None:
        for neighbour, wave in self._mode.tick(self.now()).items():
            # rclpy would check a list item by item.
            self._envelope.data = array("d", wave.encode().tobytes())
            self._publishers_to[neighbour].publish(self._envelope)

    def _on_wave(self, neighbour: str, message: Float64MultiArray) -> None:
        try:
            self._mode.on_wave(neighbour, Wave.decode(message.data), self.now())
        except BadMessageError as error:
            self._mode.links.dropped[str(error)] += 1

    def _report_health(self) -> None:
        links, facts = self._mode.links, self._mode.facts()
        troubles = [self._mode.waiting] if self._mode.waiting else []
        for name, end in links.ends.items():
            health = end.health(self.now())
            facts |= {
                f"{name} rate (Hz)": health.rate,
                f"{name} loss": health.loss,
                f"{name} age (s)": health.age,
                f"{name} delay (s)": health.delay,
            }
            if not health.up:
                troubles.append(f"no link with {name}")
        facts |= {f"dropped: {reason}": count for reason, count in links.dropped.items()}
        trouble = "; ".join(troubles)
        level = DiagnosticStatus.WARN if trouble else DiagnosticStatus.OK
        self.diagnose(self._robot.name, level, trouble or "ok", facts)
        if self._debouncer.has_lasted(trouble):
            self.get_logger().info(f"waiting: {trouble}")
