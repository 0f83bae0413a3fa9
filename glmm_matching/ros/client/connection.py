"""A node that hears a running fleet and sends it edits, on a thread of its own."""

import os
import threading
import time
import uuid
from collections.abc import Callable
from functools import partial
from typing import Any

import rclpy
from rclpy.context import Context
from rclpy.executors import ExternalShutdownException, SingleThreadedExecutor
from rclpy.node import Node
from rclpy.parameter import Parameter
from rclpy.signals import SignalHandlerOptions
from std_msgs.msg import String

from glmm_matching.errors import InputError, NoAnswerError
from glmm_matching.model.status import Status
from glmm_matching.network.neighbours import ANOTHER_FLEET
from glmm_matching.ros.client.request import ClientEdit
from glmm_matching.ros.client.view import SILENCE, FleetView
from glmm_matching.ros.common import qos
from glmm_matching.ros.common.refusals import explained
from glmm_matching.ros.common.topics import Topics

_SETTLING = 0.5
"""Seconds for the fleet to find this node in turn. What is sent sooner may be lost."""
_COMPARING = 2.5
"""Seconds in which each of several publishers sends its status, which may be another fleet's."""
_POLL = 0.1


def new_context() -> Context:
    """Return a ROS context that leaves the program's arguments and signals alone."""
    context = Context()
    try:
        rclpy.init(args=[], context=context, signal_handler_options=SignalHandlerOptions.NO)
    except RuntimeError as error:
        raise InputError(f"ROS 2 does not start: {error}") from error
    return context


class FleetConnection:
    """Keeps a `FleetView` up to date, whatever the rest of the program is doing.

    Hold `changed` while using the view. It is notified after each message.
    """

    def __init__(self, context: Context, topics: Topics, name: str = "glmm_client") -> None:
        self.view, self.topics = FleetView(), topics
        self.changed = threading.Condition()
        with explained("start the node"):
            self.node = node = Node(
                f"{name}_{uuid.uuid4().hex[:8]}",
                context=context,
                use_global_arguments=False,
                start_parameter_services=False,
                enable_rosout=False,
                parameter_overrides=[Parameter("start_type_description_service", value=False)],
            )
        self._edits: Any = None
        self._heard_since = float("inf")
        self._is_open, self._is_listening = True, False
        self._executor = SingleThreadedExecutor(context=context)
        self._executor.add_node(node)
        self._thread = threading.Thread(target=self._spin, name=name, daemon=True)

    def start(self) -> None:
        self._thread.start()

    def listen(self) -> None:
        """Subscribe, if that has not been done. The fleet sends no status until someone has."""
        if self._is_listening:
            return
        self._is_listening, node, topics = True, self.node, self.topics
        # The events come first, so that a fleet whose status arrives knows of both readers.
        on_event = partial(self._take, self.view.on_event)
        node.create_subscription(String, topics.of("events"), on_event, qos.EVERY)
        on_status = partial(self._take, self.view.on_status)
        node.create_subscription(String, topics.of("status"), on_status, qos.LATCHED)

    def close(self) -> None:
        if self._is_open:
            self._is_open = False
            self._thread.join()
            self._executor.shutdown()
            self.node.destroy_node()

    def wait(self, condition: Callable[[], object], seconds: float | None) -> bool:
        """Block until the condition holds, and say whether it did in time."""
        deadline = time.monotonic() + (float("inf") if seconds is None else seconds)
        with self.changed:
            while not condition():
                if not self._thread.is_alive():
                    raise NoAnswerError("the client is closed, or ROS 2 has been shut down")
                if (left := deadline - time.monotonic()) <= 0:
                    return False
                self.changed.wait(min(left, _POLL))
        return True

    def live_status(self) -> Status | None:
        """Return the newest status, unless the fleet has fallen silent."""
        return self.view.status if time.monotonic() - self.view.status_at < SILENCE else None

    def is_ready_for_edits(self) -> bool:
        """Say whether a matcher listens to edits, and not just a recorder."""
        node, topic = self.node, self.topics.of("edit")
        # Made on first use, so that a program that only watches needs no right to edit.
        with explained(f"publish on {topic}"):
            self._edits = self._edits or node.create_publisher(String, topic, qos.EVERY)
        listening, speaking = (
            {(each.node_namespace, each.node_name) for each in endpoints}
            for endpoints in (
                node.get_subscriptions_info_by_topic(topic),
                node.get_publishers_info_by_topic(self.topics.of("status")),
            )
        )
        now = time.monotonic()
        is_heard = self.live_status() and listening & speaking
        is_heard = is_heard and self._edits.get_subscription_count()
        self._heard_since = min(self._heard_since, now) if is_heard else float("inf")
        return now - self._heard_since >= (_SETTLING if len(speaking) < 2 else _COMPARING)

    def require_one_fleet(self) -> None:
        fleets, topic = self.view.fleets(time.monotonic()), self.topics.of("status")
        # With one publisher left, a fleet has only been started again under another name.
        if len(fleets) > 1 and self.node.count_publishers(topic) > 1:
            names = " and ".join(sorted(map(_describe, fleets)))
            raise InputError(
                f"{len(fleets)} fleets answer on {topic}, {names}: "
                "give each a ros.prefix or a ROS_DOMAIN_ID of its own"
            )

    def send(self, edit: ClientEdit) -> None:
        """Send an edit, once `is_ready_for_edits`. The view then gathers its answer."""
        assert self.view.status is not None
        with self.changed:
            self.require_one_fleet()
            # The other fleet's status may just not have come yet.
            for warning in self.view.status.warnings:
                if warning.startswith(ANOTHER_FLEET):
                    raise InputError(f"the edit was not sent: {warning}")
            self.view.edits[edit.id] = edit
            self._edits.publish(String(data=edit.addressed_to(self.view.status)))

    def silence(self, seconds: float) -> str:
        """Say why the fleet cannot be reached, after trying for this long."""
        topic, domain = self.topics.of("status"), os.environ.get("ROS_DOMAIN_ID") or "0"
        if self.live_status():
            return f"the fleet is running, but nothing listens on {self.topics.of('edit')}"
        if self.view.status:
            return f"the fleet on {topic} has fallen silent"
        if self.view.has_heard_nonsense:
            return f"what comes on {topic} is no status that this version can read"
        return (
            f"no fleet answers on {topic} in ROS domain {domain} within {seconds:g} s: "
            "is it running, and are ROS_DOMAIN_ID and the prefix its own?"
        )

    def _take(self, receive: Callable[[str, float], None], message: String) -> None:
        with self.changed:
            receive(message.data, time.monotonic())
            self.changed.notify_all()

    def _spin(self) -> None:
        context = self.node.context
        try:
            while self._is_open and context.ok():
                self._executor.spin_once(_POLL)
        except (ExternalShutdownException, RuntimeError):
            if context.ok():  # else the program's own Ctrl-C has shut ROS 2 down
                raise


def _describe(status: Status) -> str:
    robots = list(status.robots)
    listed = ", ".join(robots[:3]) + (", ..." if len(robots) > 3 else "")
    return f"'{status.fleet}'" if status.fleet else f"one with no name ({listed})"
