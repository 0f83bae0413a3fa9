"""The fleet's public topics, on the matcher node that speaks for it."""

import math
from dataclasses import replace
from typing import Any

from std_msgs.msg import String

from glmm_matching.errors import BadMessageError
from glmm_matching.matcher.matcher import Matcher
from glmm_matching.matcher.publisher_election import PublisherClaim, PublisherElection
from glmm_matching.model.event import Event, EventKind
from glmm_matching.model.status import Result, Status
from glmm_matching.network import codec
from glmm_matching.ros.common import qos
from glmm_matching.ros.common.node import FleetNode, new_boot

_STATUS_PERIODS = 0.2, 1.8
"""Seconds between two statuses: with news, and without."""


class MatcherOutputs:
    """Publishes the assignment, the events and the status, while its matcher is the one to."""

    def __init__(self, node: FleetNode, frame: str, matcher: Matcher) -> None:
        self._node, self._frame = node, frame
        self._latched: dict[str, Any] = {}
        topics = node.topics
        self._events = node.create_publisher(String, topics.of("events"), qos.EVERY)
        self._claims = node.create_publisher(String, topics.of("_publishers"), qos.REPEATED)
        node.create_subscription(String, topics.of("_publishers"), self._on_claim, qos.REPEATED)
        self.reset(matcher)

    def reset(self, matcher: Matcher) -> None:
        self._matcher, self._election = (
            matcher,
            PublisherElection(matcher, new_boot(), self._node.now()),
        )
        self._status: Status | None = None
        self._looked_at = self._told_at = -math.inf
        self._committed: object = None

    @property
    def is_speaking(self) -> bool:
        return self._election.is_speaking

    def publish(self, now: float) -> None:
        node, news = self._node, self._election.news(now)
        if not self.is_speaking:
            # A latched message would outlive its truth.
            while self._latched:
                node.destroy_publisher(self._latched.popitem()[1])
            self._status = None
            return
        for name in () if self._latched else ("assignment", "status"):
            self._latched[name] = node.create_publisher(String, node.topics.of(name), qos.LATCHED)
        if claim := self._election.due_claim(now):
            self._claims.publish(String(data=codec.pack(claim)))
        if news.result:
            self._announce(news.result)
        for number, event in news.events:
            self._tell(number, event)
        self._publish_status(now)

    def _announce(self, result: Result) -> None:
        fields = vars(result) | {"stamp": self._stamp(), "frame": self._frame}
        self._latched["assignment"].publish(String(data=codec.encode_bare(fields)))
        pairs = ", ".join(f"{r} -> {t or 'idle'}" for r, t in result.assignment.items())
        self._node.get_logger().info(
            f"certified in {result.time:.1f} s, cost {result.cost:.6g}, "
            f"gap {result.gap:.2g}: {pairs}"
        )

    def _tell(self, number: int, event: Event) -> None:
        fields = {"stamp": self._stamp(), **vars(event), "number": number}
        self._events.publish(String(data=codec.encode_bare(fields)))
        if event.event is EventKind.REJECTED:
            self._node.complain(f"{event.reason}; the targets stay as they were")
        elif event.event in (EventKind.DONE, EventKind.FAILED):
            by = f" by {event.robot}" if event.robot else ""
            self._node.get_logger().info(f"{event.target} {event.event.value}{by}: {event.reason}")

    def _publish_status(self, now: float) -> None:
        committed, publisher = self._matcher.committed, self._latched["status"]
        if committed is self._committed and now - self._looked_at < _STATUS_PERIODS[0]:
            return
        self._committed, self._looked_at = committed, now
        status = self._matcher.status(now)
        # The links' loss changes all the time, and is no news.
        gist = replace(
            status, links={r: dict.fromkeys(them, 0.0) for r, them in status.links.items()}
        )
        is_due = now - self._told_at >= _STATUS_PERIODS[1] and publisher.get_subscription_count()
        if gist != self._status or is_due:
            self._status, self._told_at = gist, now
            publisher.publish(String(data=codec.encode(status)))

    def _on_claim(self, message: String) -> None:
        try:
            self._election.hear(codec.unpack(message.data, PublisherClaim), self._node.now())
        except BadMessageError as error:
            self._matcher.dropped[str(error)] += 1

    def _stamp(self) -> float:
        return self._node.get_clock().now().nanoseconds / 1e9
