"""How an agent finds other robots: by their hellos, or by the topics of a release with none."""

from collections.abc import Callable

from std_msgs.msg import String

from glmm_matching.agent.agent import Agent
from glmm_matching.errors import BadMessageError
from glmm_matching.network import codec
from glmm_matching.ros.agent.settings import AgentSettings
from glmm_matching.ros.common import qos
from glmm_matching.ros.common.hello import read_hello
from glmm_matching.ros.common.node import FleetNode

_LOOK_PERIOD = 5.0
"""Seconds between looks at the ROS graph, for up to 20 robots."""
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
        topics = node.topics
        self._publisher = node.create_publisher(String, topics.hello, qos.REPEATED)
        # Told of no fleet, it would take all but its neighbours for another one's robots.
        if settings.robots or settings.fleet:
            incoming = topics.relayed_hello(namespace) if settings.relayed else topics.hello
            node.create_subscription(String, incoming, self._on_hello, qos.REPEATED)
        node.every(_LOOK_PERIOD * max(len(settings.robots) / 20, 1), self._look_for_old_releases)

    def send_hello(self) -> None:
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
        else:
            agent.on_hello(hello, node.now())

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
