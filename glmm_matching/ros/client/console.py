"""The node through which the command line hears a running fleet, and edits its targets."""

import os
from typing import Any

from rclpy.duration import Duration
from std_msgs.msg import String

from glmm_matching.errors import BadMessageError
from glmm_matching.model.event import Event, EventKind
from glmm_matching.model.status import Status
from glmm_matching.network import codec
from glmm_matching.ros.common import qos
from glmm_matching.ros.common.node import FleetNode
from glmm_matching.ros.common.topics import Topics


class Console(FleetNode):
    """Hears a fleet's status and rejections, and sends it edits."""

    def __init__(self, prefix: str, edits: bool, **options: Any) -> None:
        options |= {"start_parameter_services": False, "enable_rosout": False}
        super().__init__(f"glmm_console_{os.getpid()}", **options)
        self.topics = Topics(prefix)
        self.status: Status | None = None
        self.status_text = ""
        self.has_heard_nonsense = False
        self.rejections: dict[str | None, str] = {}
        self.create_subscription(String, self.topics.of("status"), self._on_status, qos.LATCHED)
        if edits:
            self.create_subscription(String, self.topics.of("events"), self._on_event, qos.RELIABLE)
            self._edits = self.create_publisher(String, self.topics.of("edit"), qos.RELIABLE)

    def is_heard(self) -> bool:
        """Say whether a matcher listens to edits, and not just a recorder."""
        listeners = self.get_subscriptions_info_by_topic(self._edits.topic_name)
        speakers = self.get_publishers_info_by_topic(self.topics.of("status"))
        listening, speaking = (
            {(each.node_namespace, each.node_name) for each in endpoints}
            for endpoints in (listeners, speakers)
        )
        return bool(listening & speaking and self._edits.get_subscription_count())

    def send(self, edit: str) -> None:
        self._edits.publish(String(data=edit))
        self._edits.wait_for_all_acked(Duration(seconds=1))

    def _on_status(self, message: String) -> None:
        try:
            self.status, self.status_text = codec.decode_bare(message.data, Status), message.data
        except BadMessageError:
            self.has_heard_nonsense = True

    def _on_event(self, message: String) -> None:
        try:
            event = codec.decode_bare(message.data, Event)
        except BadMessageError:
            return
        if event.event is EventKind.REJECTED:
            self.rejections[event.target] = event.reason
