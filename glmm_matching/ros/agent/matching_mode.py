"""An agent node's part in matching: its robot's pose, goals and work, and its packets."""

from typing import Any

from std_srvs.srv import SetBool

from glmm_matching.agent.agent import Agent
from glmm_matching.agent.config import AgentConfig
from glmm_matching.agent.costs import Costs
from glmm_matching.consensus import Outbox, Packet
from glmm_matching.maps.paths import planner_for
from glmm_matching.model.scenario import RobotSpec
from glmm_matching.network.edges import Edges
from glmm_matching.network.wave import Wave
from glmm_matching.protocol.messages import STATION, matcher_on
from glmm_matching.ros.agent.battery_link import BatteryLink
from glmm_matching.ros.agent.discovery import Discovery
from glmm_matching.ros.agent.goal_link import GoalLink
from glmm_matching.ros.agent.planner_link import PlannerLink
from glmm_matching.ros.agent.settings import AgentSettings, agent_scenario, robot_of
from glmm_matching.ros.agent.work_link import WorkLink
from glmm_matching.ros.common.member_settings import node_digests
from glmm_matching.ros.common.node import Debouncer, FleetNode, new_boot
from glmm_matching.ros.common.packet_topics import PacketTopics
from glmm_matching.ros.common.pose_source import PoseSource
from glmm_matching.ros.common.store import NodeStore
from glmm_matching.ros.common.topics import OWN_MATCHER
from glmm_matching.timing import Periodic


class MatchingMode:
    """The part of an agent node that connects an `Agent` to its robot and to the fleet."""

    def __init__(self, node: FleetNode, robot: RobotSpec, settings: AgentSettings) -> None:
        self._node, self._settings = node, settings
        self._spec = spec = robot_of(settings, robot)
        scenario = agent_scenario(settings, spec)
        self._config = AgentConfig.of(scenario, spec.name, node_digests(settings), settings.period)
        self._paths = planner_for(scenario, settings.follower)
        self._source = PoseSource(node, robot, settings)
        self._planner = None
        if settings.cost_topic:
            self._planner = PlannerLink(node, spec, settings.frame, lambda: self._costs.planner)
        self._battery = BatteryLink(node, spec, scenario.battery)
        self._work = WorkLink(node, spec, settings.work_timeout, settings.simulate_work)
        self._goals = GoalLink(node, robot.namespace, settings, lambda: self._agent)
        self._discovery = Discovery(node, robot.namespace, settings, lambda: self._agent)
        self._packets = PacketTopics(node, robot.namespace, self._on_packet, self._drop)
        self._packets.open(STATION, STATION, settings.matcher_relayed)
        self._packets.open(matcher_on(robot.name), OWN_MATCHER, relayed=False)
        node.create_service(SetBool, robot.topic("set_available"), self._on_set_available)

        self._store = NodeStore(node, settings, robot.name)
        is_simulated = settings.simulate_work
        if not is_simulated or settings.robots[:1] == (robot.name,):
            self._store.say_if_none(is_warning=not is_simulated)
        self._untold = Debouncer()
        node.every(1.0, self._log_troubles)
        self.reset()

    def reset(self) -> None:
        self._costs = Costs(self._spec, self._settings.metric, self._paths, may_block=False)
        self._agent = Agent(self._config, self._costs, new_boot(), self._store.open())
        self._source.forget()
        self._discovery.reset()
        if self._planner:
            self._planner.reset()
        self._often, self._seldom = Periodic(0.5), Periodic(1.0)
        self._packets.keep(self._neighbours, self._settings.relayed, self._node.now())

    def stop(self) -> None:
        self._store.close()

    @property
    def edges(self) -> Edges:
        return self._agent.edges

    @property
    def waiting(self) -> str:
        return self._source.error or self._source.silence or self._costs.waiting

    def facts(self) -> dict[str, object]:
        return {"pose age (s)": self._source.age}

    def added_edges(self, now: float) -> dict[str, str]:
        """Return the namespaces of the neighbours that are not listed, once their links work."""
        added = self._neighbours.keys() - self._settings.neighbours
        return {n: self._neighbours[n] for n in self.edges.working(now) if n in added}

    def tick(self, now: float) -> dict[str, Wave]:
        """Send the packets, and return the waves, which are to go after them."""
        agent = self._agent
        self._read_pose(now)
        self._battery.tick(agent.worker.battery, now)
        waves, outbox = agent.tick(now)
        self._packets.keep(self._neighbours, self._settings.relayed, now)
        self._packets.send(outbox)
        self._discovery.tick(now)
        self._work.tick(agent.executor, now)
        self._publish(now)
        return waves

    def on_wave(self, neighbour: str, wave: Wave, now: float) -> None:
        self._agent.on_wave(neighbour, wave, now)

    @property
    def _neighbours(self) -> dict[str, str]:
        return self._agent.neighbours.namespaces

    def _read_pose(self, now: float) -> None:
        """Reading is dear. A new problem needs a fresh pose, and a drive one now and then."""
        worker, costs, source = self._agent.worker, self._costs, self._source
        is_due = (self._often if self._agent.executor.job else self._seldom).is_due(now)
        if is_due or worker.wants_pose or costs.position is None:
            pose = source.pose
            costs.position = pose.position if pose else None
            costs.pose_trouble, worker.fault = source.trouble, source.silence

    def _on_packet(self, sender: str, packet: Packet, now: float) -> Outbox:
        outbox = self._agent.on_packet(sender, packet, now)
        self._publish(now)
        return outbox

    def _drop(self, reason: str) -> None:
        self.edges.dropped[reason] += 1

    def _publish(self, now: float) -> None:
        self._goals.publish(now)
        if self._planner:
            self._planner.publish()

    def _log_troubles(self) -> None:
        """The matcher logs the status's warnings. These are the ones that have not reached it."""
        agent = self._agent
        self._store.log(agent.replica.store_error)
        untold = [w for w in agent.neighbours.warnings if w not in agent.state.health.warnings]
        if self._untold.has_lasted(line := "; ".join(untold)):
            self._node.get_logger().warning(line)

    def _on_set_available(self, request: Any, response: Any) -> Any:
        self._agent.resting = not request.data
        place = "in" if request.data else "out of"
        response.success, response.message = True, f"{self._spec.name} is {place} the fleet"
        return response
