"""The fleet's public topics, on the matcher node that speaks for it."""

from typing import Any

from std_msgs.msg import String

from glmm_matching.errors import BadMessageError
from glmm_matching.matcher.matcher import Matcher
from glmm_matching.matcher.publisher_election import PublisherClaim, PublisherElection
from glmm_matching.model.status import Status
from glmm_matching.network import codec
from glmm_matching.ros.common import qos
from glmm_matching.ros.common.node import FleetNode, new_boot
from glmm_matching.ros.common.refusals import is_secured
from glmm_matching.ros.matcher.fleet_log import FleetLog
from glmm_matching.ros.matcher.status_topic import StatusTopic

_OLD_CLAIMS = "heralds"
"""An earlier release's matcher publishes a status of its own, unless it hears a claim here."""


class MatcherOutputs:
    """Publishes the assignment, the events and the status, while its matcher is the one to."""

    def __init__(self, node: FleetNode, frame: str, matcher: Matcher) -> None:
        self._node, self._frame = node, frame
        self._assignments: Any = None
        self._old_claims: Any = None
        self._status = StatusTopic(node)
        self._events = node.create_publisher(String, node.topics.of("events"), qos.EVERY)
        self._claims = node.create_publisher(String, node.topics.publishers, qos.REPEATED)
        node.create_subscription(String, node.topics.publishers, self._on_claim, qos.REPEATED)
        if node.get_parameter("use_sim_time").value:
            # A listener that comes during a pause gets a status too.
            node.create_timer(0.5, self._publish_status, clock=node.steady_clock)
        self.reset(matcher)

    def reset(self, matcher: Matcher) -> None:
        self._matcher = matcher
        self._election = PublisherElection(matcher, new_boot(), self._node.now())
        self._log = FleetLog(self._node)
        self._status.withdraw()

    @property
    def is_speaking(self) -> bool:
        return self._election.is_speaking

    def publish(self, now: float) -> None:
        node, matcher, news = self._node, self._matcher, self._election.news(now)
        # A robot that comes back speaks for a moment, and would tell of its own absence.
        is_logging = matcher.is_acting or (self.is_speaking and matcher.is_watcher)
        self._log.robots(matcher.committed.dispatch.robots, is_logging)
        if not self.is_speaking:
            self._withdraw()
            return
        if self._assignments is None:
            topic = node.topics.of("assignment")
            self._assignments = node.create_publisher(String, topic, qos.LATCHED)
        if claim := self._election.due_claim(now):
            self._claim(claim)
        if news.result:
            fields = vars(news.result) | {"stamp": self._stamp(), "frame": self._frame}
            self._assignments.publish(String(data=codec.encode_bare(fields)))
            self._log.result(news.result)
        for number, event in news.events:
            fields = {"stamp": self._stamp(), **vars(event), "number": number}
            self._events.publish(String(data=codec.encode_bare(fields)))
            self._log.event(event)
        self._publish_status()

    def log(self, status: Status, now: float) -> None:
        self._log.status(status, now)

    def _claim(self, claim: PublisherClaim) -> None:
        node, old_topic = self._node, self._node.topics.of(_OLD_CLAIMS)
        self._claims.publish(String(data=codec.pack(claim)))
        # A policy does not allow that topic, and has no place for such a robot either.
        if self._matcher.is_acting and node.count_subscribers(old_topic) and not is_secured():
            if self._old_claims is None:
                self._old_claims = node.create_publisher(String, old_topic, qos.REPEATED)
            self._old_claims.publish(String(data=codec.pack(PublisherClaim(claim.standing))))

    def _publish_status(self) -> None:
        if self.is_speaking:
            self._status.publish(self._matcher, self._node.now())

    def _withdraw(self) -> None:
        """A latched message would outlive its truth."""
        if self._assignments:
            self._node.destroy_publisher(self._assignments)
            self._assignments = None
            self._status.withdraw()

    def _on_claim(self, message: String) -> None:
        try:
            self._election.hear(codec.unpack(message.data, PublisherClaim), self._node.now())
        except BadMessageError as error:
            self._matcher.dropped[str(error)] += 1

    def _stamp(self) -> float:
        return self._node.get_clock().now().nanoseconds / 1e9
