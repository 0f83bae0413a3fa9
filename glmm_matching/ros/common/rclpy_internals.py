"""All that this package uses of rclpy beyond its stable, public API, each with a fallback.

The fallbacks are taken where a release lacks what is used, or if GLMM_PUBLIC_RCLPY=1.
docs/launching.md has what each use gains, as `python -m benchmarks.internals` measures it.
"""

import os
from collections import deque
from collections.abc import Iterator
from typing import Any

from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.qos import QoSProfile
from rclpy.subscription import Subscription

try:
    from rclpy.experimental import EventsExecutor
except ImportError:  # Humble, and early releases of Jazzy
    EventsExecutor = None

PUBLIC_ONLY = "GLMM_PUBLIC_RCLPY"


def new_executor(context: Any) -> Any:
    """Return the experimental events executor, which takes far less CPU, or else the usual one."""
    kind = EventsExecutor if EventsExecutor and _may_use_internals() else SingleThreadedExecutor
    return kind(context=context)


class PollingNode(Node):
    """A node that keeps its polled subscriptions from its executor."""

    def __init__(self, name: str, **options: Any) -> None:
        self.polled: set[Any] = set()
        super().__init__(name, **options)

    @property
    def subscriptions(self) -> Iterator[Any]:
        return (each for each in super().subscriptions if each not in self.polled)


class PolledSubscription:
    """A subscription whose messages wait in DDS until its owner takes them.

    A fast topic then wakes nobody. Taking a message also gives the time at which it was sent,
    which neither the events executor nor Humble's passes to a callback. The fallback is a
    callback that fills a queue.
    """

    def __init__(
        self, node: PollingNode, kind: type, topic: str, profile: QoSProfile, raw: bool = False
    ) -> None:
        self._kind, self._raw = kind, raw
        self._queue: deque[tuple[Any, int]] = deque(maxlen=profile.depth)
        has_info = hasattr(Subscription, "CallbackType") and not (
            EventsExecutor and _may_use_internals()
        )
        callback = self._on_message_and_info if has_info else self._on_message
        subscription = node.create_subscription(kind, topic, callback, profile, raw=raw)
        self._handle = None
        if _may_use_internals() and hasattr(getattr(subscription, "handle", None), "take_message"):
            self._handle = subscription.handle
            node.polled.add(subscription)

    def take(self) -> Iterator[tuple[Any, int]]:
        """Yield each waiting message, with the nanosecond at which it was sent, or else 0."""
        while self._queue:
            yield self._queue.popleft()
        while self._handle is not None:
            with self._handle:
                taken = self._handle.take_message(self._kind, self._raw)
            if not taken:
                return
            yield taken[0], taken[1]["source_timestamp"]

    def _on_message(self, message: Any) -> None:
        self._queue.append((message, 0))

    def _on_message_and_info(self, message: Any, info: dict[str, Any]) -> None:
        self._queue.append((message, info["source_timestamp"]))


def _may_use_internals() -> bool:
    return os.environ.get(PUBLIC_ONLY) != "1"
