"""An agent node's part in matching: its pose and costs, its packets, and its robot's goals."""

import math
from dataclasses import replace
from typing import Any

from std_msgs.msg import String
from std_srvs.srv import SetBool

from glmm_matching.agent.agent import Agent
from glmm_matching.agent.config import AgentConfig
from glmm_matching.agent.costs import Costs
from glmm_matching.consensus import Outbox, Packet
from glmm_matching.errors import BadMessageError
from glmm_matching.maps.grid import load_map
from glmm_matching.maps.planner import Planner
from glmm_matching.model.goal import Goal, Progress
from glmm_matching.model.scenario import RobotSpec
from glmm_matching.network import codec
from glmm_matching.network.edges import Edges
from glmm_matching.network.wave import Wave
from glmm_matching.protocol.messages import STATION, matcher_on
from glmm_matching.ros.agent.planner_link import PlannerLink
from glmm_matching.ros.agent.settings import AgentSettings, agent_scenario, robot_of
from glmm_matching.ros.common import qos
from glmm_matching.ros.common.member_settings import node_digests
from glmm_matching.ros.common.node import FleetNode, new_boot
from glmm_matching.ros.common.packet_topics import PacketTopics
from glmm_matching.ros.common.pose_source import PoseSource
from glmm_matching.ros.common.topics import OWN_MATCHER
from glmm_matching.timing import Periodic

_RENEWAL = 1.0
"""Seconds between copies of a goal, by which the goal publisher knows that a lease holds."""


class MatchingMode:
    """The part of an agent node that connects an `Agent` to its robot and to the fleet."""

    def __init__(self, node: FleetNode, robot: RobotSpec, settings: AgentSettings) -> None:
        self._node, self._settings = node, settings
        self._spec = spec = robot_of(settings, robot)
        self._paths = Planner(load_map(settings.map), settings.radius) if settings.map else None
        self._source = PoseSource(node, robot, settings)
        self._planner = None
        if settings.cost_topic:
            self._planner = PlannerLink(
                node, spec, settings.frame, lambda: self.robot.costs.planner
            )
        self.reset()

        own, topics = robot.namespace, node.topics
        self._packets = packets = PacketTopics(node, own, self._on_packet, self._drop)
        addresses = settings.neighbour_namespaces or settings.neighbours
        for name, address in zip(settings.neighbours, addresses, strict=True):
            packets.link(name, address, settings.relayed)
        packets.link(STATION, STATION, settings.matcher_relayed)
        packets.link(matcher_on(robot.name), OWN_MATCHER, relayed=False)
        self._goals = node.create_publisher(String, topics.goals(own), qos.LATCHED)
        node.create_subscription(String, topics.progress(own), self._on_progress, qos.LATCHED)
        node.create_service(SetBool, robot.topic("set_available"), self._on_set_available)

    def reset(self) -> None:
        s, spec = self._settings, self._spec
        costs = Costs(spec, s.metric, self._paths, may_block=False)
        config = AgentConfig.of(agent_scenario(s, spec), spec.name, node_digests(s), s.period)
        self.robot = Agent(config, costs, new_boot())
        self._source.forget()
        if self._planner:
            self._planner.reset()
        self._goal: Goal | None = None
        self._goal_at = -math.inf
        self._looking = Periodic(1.0)

    @property
    def links(self) -> Edges:
        return self.robot.edges

    @property
    def waiting(self) -> str:
        return self._source.error or self.robot.worker.fault or self.robot.costs.waiting

    def facts(self) -> dict[str, object]:
        return {"pose age (s)": self._source.age}

    def tick(self, now: float) -> dict[str, Wave]:
        robot, source = self.robot, self._source
        # Reading a pose is dear, and only a new problem needs a fresh one.
        if self._looking.is_due(now) or robot.worker.wants_pose or robot.costs.position is None:
            pose = source.pose
            robot.costs.position = pose.position if pose else None
            robot.costs.pose_trouble, robot.worker.fault = source.trouble, source.silence
        waves, outbox = robot.tick(now)
        self._packets.send(outbox)
        self._publish(now)
        return waves

    def on_wave(self, neighbour: str, wave: Wave, now: float) -> None:
        self.robot.on_wave(neighbour, wave, now)

    def _on_packet(self, sender: str, packet: Packet, now: float) -> Outbox:
        outbox = self.robot.on_packet(sender, packet, now)
        self._publish(now)
        return outbox

    def _drop(self, reason: str) -> None:
        self.links.dropped[reason] += 1

    def _publish(self, now: float) -> None:
        goal = self.robot.executor.goal
        is_renewal = self._settings.lease and now - self._goal_at >= _RENEWAL
        if goal and (goal is not self._goal or is_renewal):
            self._goal, self._goal_at = goal, now
            self._goals.publish(
                String(data=codec.encode(replace(goal, machine=self._settings.machine)))
            )
        if self._planner:
            self._planner.publish()

    def _on_progress(self, message: String) -> None:
        try:
            self.robot.executor.on_progress(codec.decode(message.data, Progress), self._node.now())
        except BadMessageError as error:
            self._drop(str(error))

    def _on_set_available(self, request: Any, response: Any) -> Any:
        self.robot.resting = not request.data
        place = "in" if request.data else "out of"
        response.success, response.message = True, f"{self.robot.name} is {place} the fleet"
        return response
