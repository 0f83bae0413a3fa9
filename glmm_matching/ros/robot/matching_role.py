"""An agent node's part in matching: its pose and costs, and its talk with the matcher."""

from dataclasses import replace

from geometry_msgs.msg import Point, Pose, PoseArray
from std_msgs.msg import Float64MultiArray, String

from glmm_matching.errors import InputError
from glmm_matching.matching import codec
from glmm_matching.matching.messages import Decision, Orders, Probe, Recall, Report, Task
from glmm_matching.matching.robot import Robot
from glmm_matching.radio.links import Links
from glmm_matching.radio.wave import BadMessageError, Wave
from glmm_matching.ros import qos
from glmm_matching.ros.node import FleetNode, new_boot
from glmm_matching.ros.parameters import require_length
from glmm_matching.ros.robot.pose_source import PoseSource
from glmm_matching.ros.settings.agent import AgentSettings
from glmm_matching.scenario.model import RobotSpec, Target, Wiring

_ORDERS: tuple[type[Orders], ...] = (Probe, Task, Decision, Recall)


class MatchingRole:
    def __init__(self, node: FleetNode, robot: RobotSpec, settings: AgentSettings) -> None:
        require_length("costs", settings.costs, len(settings.cost_targets))
        self._node, self._settings = node, settings
        costs = dict(zip(settings.cost_targets, settings.costs, strict=True))
        self._spec = replace(
            robot,
            range=settings.range,
            forbidden=frozenset(settings.forbidden),
            costs=costs if settings.fixed_costs or costs else None,
            wiring=Wiring(cost_topic=settings.cost_topic),
        )
        self._source = PoseSource(node, robot, settings)
        self.reset()
        orders = node.topics.orders(robot.namespace, settings.matcher_relayed)
        node.create_subscription(String, orders, self._on_orders, qos.REPEATED)
        reports = node.topics.reports(robot.namespace)
        self._reports = node.create_publisher(String, reports, qos.REPEATED)
        if settings.cost_topic:
            self._cost_topic = robot.topic(settings.cost_topic)
            node.listen(Float64MultiArray, self._cost_topic, self._on_costs, qos.RELIABLE)
            self._planner = node.create_publisher(
                PoseArray, robot.topic("cost_targets"), qos.LATCHED
            )

    def reset(self) -> None:
        settings = self._settings
        self._robot = Robot(
            self._spec, settings.neighbours, new_boot(), settings.preset, settings.period
        )
        self._source.forget()
        self._shown_targets: tuple[Target, ...] | None = None

    @property
    def links(self) -> Links:
        return self._robot.links

    @property
    def waiting(self) -> str:
        return self._source.error or self._robot.costs.waiting

    def facts(self) -> dict[str, object]:
        return {"pose age (s)": self._source.age}

    def tick(self, now: float) -> dict[str, Wave]:
        if self._robot.costs.position is None:
            self._take_pose()
        waves, report = self._robot.tick(now)
        self._send(report)
        return waves

    def on_wave(self, neighbour: str, wave: Wave, now: float) -> None:
        self._robot.on_wave(neighbour, wave, now)

    def _take_pose(self) -> None:
        pose, costs = self._source.pose, self._robot.costs
        costs.position, costs.pose_trouble = pose.position if pose else None, self._source.trouble

    def _send(self, report: Report | None) -> None:
        if report:
            self._reports.publish(String(data=codec.encode(report)))

    def _on_orders(self, message: String) -> None:
        try:
            orders = codec.decode(message.data, *_ORDERS)
        except BadMessageError as error:
            self.links.dropped[str(error)] += 1
            return
        if not (isinstance(orders, Probe) and self._robot.holds_costs):
            self._take_pose()
        self._send(self._robot.on_orders(orders, self._node.now()))
        task = self._robot.task
        if self._settings.cost_topic and task and task.targets != self._shown_targets:
            self._show_planner(task.targets)

    def _show_planner(self, targets: tuple[Target, ...]) -> None:
        self._shown_targets = targets
        places = (target.position or (0.0, 0.0, 0.0) for target in targets)
        message = PoseArray(poses=[Pose(position=Point(x=x, y=y, z=z)) for x, y, z in places])
        message.header.frame_id = self._settings.frame
        self._planner.publish(message)

    def _on_costs(self, message: Float64MultiArray) -> None:
        try:
            self._robot.costs.give(message.data)
        except InputError as error:
            self._node.complain(f"{self._cost_topic}: {error}")
