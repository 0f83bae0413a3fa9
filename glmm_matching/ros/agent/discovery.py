"""How an agent finds other robots: by their hellos, or by the topics of a release with none."""

import math
from collections.abc import Callable

from std_msgs.msg import String

from glmm_matching import __version__
from glmm_matching.agent.agent import Agent
from glmm_matching.errors import BadMessageError
from glmm_matching.network import codec
from glmm_matching.network.link import SILENCE
from glmm_matching.network.neighbours import Hello
from glmm_matching.ros.agent.settings import AgentSettings
from glmm_matching.ros.common import qos
from glmm_matching.ros.common.hello import read_hello
from glmm_matching.ros.common.link_topics import LINGER
from glmm_matching.ros.common.node import FleetNode

_LOOK_PERIOD = 5.0
"""Seconds between looks at the ROS graph, for up to 20 robots."""
_LATE = 0.2
"""Seconds by which a tick must be late to show that this computer is overloaded."""
_OLD_TOPICS = ("mail/", "/_station"), ("reports/", "")
"""What earlier releases put before and after a robot's namespace, in a topic that it publishes."""


class Discovery:
    """Sends an agent's hellos, and tells it of the robots that share its prefix."""

    def __init__(
        self, node: FleetNode, namespace: str, settings: AgentSettings, agent: Callable[[], Agent]
    ) -> None:
        self._node, self._namespace, self._agent = node, namespace, agent
        self._fleet = settings.fleet
        self._names = dict(
            zip(settings.namespaces or settings.robots, settings.robots, strict=True)
        )
        self._period = settings.period
        self.reset()
        topics = node.topics
        self._publisher = node.create_publisher(String, topics.hello, qos.REPEATED)
        # Told of no fleet, it would take all but its neighbours for another one's robots.
        if settings.robots or settings.fleet:
            incoming = topics.relayed_hello(namespace) if settings.relayed else topics.hello
            node.create_subscription(String, incoming, self._on_hello, qos.REPEATED)
        node.every(_LOOK_PERIOD * max(len(settings.robots) / 20, 1), self._look_for_old_releases)

    def reset(self) -> None:
        self._ticked_at, self._late_at, self._linked_at = math.inf, -math.inf, -math.inf

    def tick(self, now: float) -> None:
        if now - self._ticked_at > self._period + _LATE:
            self._late_at = now
        self._ticked_at = now
        if hello := self._agent().take_hello():
            self._publisher.publish(String(data=codec.pack(hello)))

    def _on_hello(self, message: String) -> None:
        node, agent = self._node, self._agent()
        try:
            hello = read_hello(message.data, node.topics, self._namespace)
        except BadMessageError as error:
            agent.edges.dropped[str(error)] += 1
            return
        owner = self._names.get(hello.namespace, hello.robot)
        if self._fleet and hello.fleet == self._fleet and owner != hello.robot:
            node.complain(f"{hello.robot} cannot join: /{hello.namespace} is {owner}'s namespace")
        elif not self._would_add_to_overload(hello, now := node.now()):
            neighbours = agent.neighbours.namespaces
            agent.on_hello(hello, now)
            if agent.neighbours.namespaces is not neighbours:
                self._linked_at = now

    def _would_add_to_overload(self, hello: Hello, now: float) -> bool:
        """Overload silences links, and the discovery of many new ones would silence still more."""
        is_of_fleet = (hello.fleet, hello.release) == (self._fleet, __version__)
        is_listed = is_of_fleet and hello.namespace in self._names
        return is_listed and now - self._late_at < SILENCE and now - self._linked_at < LINGER

    def _look_for_old_releases(self) -> None:
        node = self._node
        graph = [topic for topic, _ in node.get_topic_names_and_types()]
        for kind, end in _OLD_TOPICS:
            start = node.topics.of(kind)
            for topic in (t for t in graph if t.startswith(start) and t.endswith(end)):
                if node.count_publishers(topic) and not topic.endswith("/delayed"):
                    namespace = topic.removeprefix(start).removesuffix(end)
                    name = self._names.get(namespace, namespace)
                    self._agent().neighbours.note_other_release(name, node.now())
