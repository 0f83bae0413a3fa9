"""The status topic. With 10,000 targets a status is megabytes, so it is sent sparingly."""

import math
from dataclasses import replace
from typing import Any

from std_msgs.msg import String

from glmm_matching.matcher.matcher import Matcher
from glmm_matching.model.status import Status
from glmm_matching.network import codec
from glmm_matching.ros.common import qos
from glmm_matching.ros.common.node import FleetNode

_PERIODS = 0.2, 1.8
"""Seconds between two statuses: while a problem is being solved, and with no news."""
_RATE = 100_000
"""Characters a second. A long status waits for its share of these, up to the longer period."""


class StatusTopic:
    """Publishes the status while someone listens, and never leaves an old one latched."""

    def __init__(self, node: FleetNode) -> None:
        self._node = node
        self._publisher: Any = None
        self.withdraw()

    def withdraw(self) -> None:
        """Take back what is latched. Only ending its publisher does that."""
        if self._publisher:
            self._node.destroy_publisher(self._publisher)
        self._publisher, self._text = None, ""
        self._status: Status | None = None
        self._committed: object = None
        self._looked_at = self._sent_at = -math.inf

    def publish(self, matcher: Matcher, now: float) -> None:
        if not self._has_listeners():
            return
        waited, committed = now - self._sent_at, matcher.committed
        if waited < min(len(self._text) / _RATE, _PERIODS[1]):
            return
        if committed is self._committed and now - self._looked_at < _PERIODS[0]:
            return
        self._committed, self._looked_at = committed, now
        status = matcher.status(now)
        if waited >= _PERIODS[1] or self._status is None or _gist(status) != _gist(self._status):
            if status != self._status:
                self._status, self._text = status, codec.encode(status)
            self._sent_at = now
            self._publisher.publish(String(data=self._text))

    def _has_listeners(self) -> bool:
        if self._publisher and self._publisher.get_subscription_count():
            return True
        if self._text:
            self.withdraw()
        if self._publisher is None:
            topic = self._node.topics.of("status")
            self._publisher = self._node.create_publisher(String, topic, qos.LATCHED)
        return False


def _gist(status: Status) -> Status:
    """The links' loss changes all the time, and is no news."""
    links = {robot: dict.fromkeys(others, 0.0) for robot, others in status.links.items()}
    return replace(status, links=links)
