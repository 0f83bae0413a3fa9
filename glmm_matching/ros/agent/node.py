"""The agent node: one robot's dynamics on its own timer, and its edges as topics."""

from typing import Any

from diagnostic_msgs.msg import DiagnosticStatus

from glmm_matching.ros.agent.convex_mode import ConvexMode
from glmm_matching.ros.agent.matching_mode import MatchingMode
from glmm_matching.ros.agent.settings import AgentSettings
from glmm_matching.ros.agent.wave_topics import WaveTopics
from glmm_matching.ros.common.node import Debouncer, FleetNode
from glmm_matching.ros.common.parameters import require_length
from glmm_matching.ros.common.pose_source import identity


class AgentNode(FleetNode):
    """Runs a robot's agent on a timer, and carries its waves on one topic for each edge."""

    def __init__(self, **options: Any) -> None:
        super().__init__("agent", **options)
        self._settings = s = self.declare(AgentSettings)
        require_length("neighbour_namespaces", s.neighbour_namespaces, 0, len(s.neighbours))
        self._robot = robot = identity(self, s)
        self._mode = (ConvexMode if s.problem else MatchingMode)(self, robot, s)
        self._waves = WaveTopics(self, robot.namespace, self._mode.on_wave, self._drop)
        for name, other in zip(s.neighbours, s.neighbour_namespaces or s.neighbours, strict=True):
            self._waves.open(name, other, s.relayed)
        self._debouncer = Debouncer()
        self.every(s.period, self._tick)
        self.every(1.0, self._report_health)

    def reset(self) -> None:
        self._mode.reset()

    def stop(self) -> None:
        self._mode.stop()

    def _tick(self) -> None:
        now = self.now()
        waves = self._mode.tick(now)
        self._waves.keep(self._mode.added_edges(now), self._settings.relayed, now)
        self._waves.send(waves)

    def _drop(self, reason: str) -> None:
        self._mode.edges.dropped[reason] += 1

    def _report_health(self) -> None:
        mode, now = self._mode, self.now()
        edges, facts = mode.edges, mode.facts()
        troubles = [mode.waiting] if mode.waiting else []
        for name, end in edges.ends.items():
            health = end.health(now)
            facts |= {
                f"{name} rate (Hz)": health.rate,
                f"{name} loss": health.loss,
                f"{name} age (s)": health.age,
                f"{name} delay (s)": health.delay,
            }
            if not health.up and name in self._settings.neighbours:
                troubles.append(f"no link with {name}")
        facts |= {f"dropped: {reason}": count for reason, count in edges.dropped.items()}
        trouble = "; ".join(troubles)
        level = DiagnosticStatus.WARN if trouble else DiagnosticStatus.OK
        self.diagnose(self._robot.name, level, trouble or "ok", facts)
        if self._debouncer.has_lasted(trouble):
            self.get_logger().info(f"waiting: {trouble}")
