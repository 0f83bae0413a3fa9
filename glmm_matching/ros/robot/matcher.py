"""The matcher node: orders out, reports in, and the certified assignment."""

from collections.abc import Sequence
from typing import Any

from diagnostic_msgs.msg import DiagnosticStatus
from geometry_msgs.msg import PointStamped, PoseArray
from std_msgs.msg import String

from glmm_matching.errors import InputError
from glmm_matching.matching import codec
from glmm_matching.matching.matcher import Matcher
from glmm_matching.matching.messages import Decision, Orders, Report
from glmm_matching.matching.result import State, Status
from glmm_matching.radio.edge import PERIOD
from glmm_matching.radio.wave import BadMessageError
from glmm_matching.ros import qos
from glmm_matching.ros.node import FleetNode, Lack, new_boot
from glmm_matching.ros.parameters import require_length
from glmm_matching.ros.settings.matcher import MatcherSettings
from glmm_matching.scenario.model import Point, Solver, Target


class MatcherNode(FleetNode):
    def __init__(self, **options: Any) -> None:
        super().__init__("matcher", **options)
        self._settings = settings = self.declare(MatcherSettings)
        if not settings.robots:
            raise InputError("parameter 'robots' must name at least one robot")
        require_length("namespaces", settings.namespaces, 0, len(settings.robots))
        self.reset()
        topics = self.topics
        self._orders = self.create_publisher(String, topics.of("orders"), qos.REPEATED)
        self._assignment = self.create_publisher(String, topics.of("assignment"), qos.LATCHED)
        self._status = self.create_publisher(String, topics.of("status"), qos.LATCHED)
        for namespace in settings.namespaces or settings.robots:
            reports = topics.reports(namespace, settings.relayed)
            self.create_subscription(String, reports, self._on_report, qos.REPEATED)
        self.listen(PoseArray, topics.of("targets"), self._on_targets, qos.RELIABLE)
        self.create_subscription(PointStamped, topics.clicked_point, self._on_click, qos.RELIABLE)
        self.every(PERIOD, self._tick)
        self.every(0.2, lambda: self._status.publish(String(data=codec.encode(self.status()))))
        self.every(1.0, self._report_health)

    def reset(self) -> None:
        s = self._settings
        solver = Solver(s.preset, s.tolerance, s.timeout, s.patience)
        self._matcher = Matcher(s.robots, _targets(s), solver, new_boot(), s.fixed_costs)
        self.decision: Decision | None = None
        """The one that has been published."""
        self._lack = Lack()

    def status(self) -> Status:
        return self._matcher.status(self.now())

    def _tick(self) -> None:
        self._send(self._matcher.tick(self.now()))

    def _on_report(self, message: String) -> None:
        try:
            self._send(self._matcher.on_report(codec.decode(message.data, Report), self.now()))
        except BadMessageError as error:
            self._matcher.dropped[str(error)] += 1

    def _send(self, orders: list[Orders]) -> None:
        for message in orders:
            self._orders.publish(String(data=codec.encode(message)))
        decision = self._matcher.decision
        if decision and decision is not self.decision:
            self.decision, result = decision, decision.result
            self._assignment.publish(String(data=codec.encode_bare(result)))
            pairs = ", ".join(f"{r} -> {t or 'idle'}" for r, t in result.assignment.items())
            self.get_logger().info(
                f"certified in {result.time:.1f} s, cost {result.cost:.6g}, "
                f"gap {result.gap:.2g}: {pairs}"
            )

    def _on_targets(self, message: PoseArray) -> None:
        points = [pose.position for pose in message.poses]
        positions = [(point.x, point.y, point.z) for point in points]
        self._set_targets(positions, message.header.frame_id, self.topics.of("targets"))

    def _on_click(self, message: PointStamped) -> None:
        # RViz gives the height of whatever was hit, which may be a robot or a label.
        positions = [target.position for target in self._matcher.targets if target.position]
        positions.append((message.point.x, message.point.y, 0.0))
        self._set_targets(positions, message.header.frame_id, self.topics.clicked_point)

    def _set_targets(self, positions: Sequence[Point], frame: str, topic: str) -> None:
        try:
            self.require_frame(frame or self._settings.frame, "a target")
            self._matcher.set_targets(positions)
        except InputError as error:
            self.complain(f"{topic}: {error}; the targets stay as they were")

    def _report_health(self) -> None:
        status = self.status()
        awaited = "; ".join(status.awaited)
        level = DiagnosticStatus.WARN if awaited else DiagnosticStatus.OK
        if status.state is State.OVERDUE:
            level = DiagnosticStatus.ERROR
        facts = {
            "state": status.state.value,
            "cost": status.best.cost,
            "gap": status.best.gap,
            "awaited": awaited,
            "cut off": ", ".join(status.cut_off),
            **{f"dropped: {reason}": count for reason, count in self._matcher.dropped.items()},
        }
        self.diagnose("matcher", level, status.headline, facts)
        line = "" if level == DiagnosticStatus.OK else f"{status.state.value}: {awaited}"
        if self._lack.has_lasted(line):
            self.get_logger().info(line.removesuffix(": "))


def _targets(settings: MatcherSettings) -> list[Target]:
    names, numbers = settings.target_names, settings.target_positions
    placed = [name for name in names if name not in settings.placeless_targets]
    if len(set(names)) < len(names):
        raise InputError("parameter 'target_names' has a name twice")
    require_length("target_positions", numbers, 3 * len(placed))
    require_length("target_demands", settings.target_demands, 0, len(names))
    points = zip(numbers[::3], numbers[1::3], numbers[2::3], strict=True)
    positions = dict(zip(placed, points, strict=True))
    demands = settings.target_demands or (1,) * len(names)
    return [Target(n, positions.get(n), d) for n, d in zip(names, demands, strict=True)]
