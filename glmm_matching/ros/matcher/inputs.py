"""The topics on which users change the targets. Every matcher node listens to them."""

import hashlib
import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from geometry_msgs.msg import PointStamped, PoseArray, PoseStamped
from std_msgs.msg import String

from glmm_matching.errors import InputError
from glmm_matching.matcher.matcher import Matcher
from glmm_matching.model.edit import Edit
from glmm_matching.model.limits import MAX_COORDINATE, MAX_TARGETS
from glmm_matching.model.target import Target
from glmm_matching.ros.common import qos
from glmm_matching.ros.common.frames import Frames, heading_of
from glmm_matching.ros.common.node import FleetNode
from glmm_matching.scenario.edit import EditError, read_edit
from glmm_matching.targets.proposals import EditRequest

_TF_PATIENCE = 3.0
"""Seconds for tf to join a frame to the fleet's. It is listened to only once that is needed."""
_MOST_WAITING = 100
_REFUSAL_PERIOD = 10.0


@dataclass(frozen=True)
class _FramedTargets:
    """Targets that a user sent in some frame, until tf has joined it to the fleet's."""

    topic: str
    frame: str
    targets: list[Target]
    sent: int
    heard_at: float
    replaces: bool


class MatcherInputs:
    """Turns what users publish into a matcher's edits."""

    def __init__(self, node: FleetNode, frame: str, matcher: Callable[[], Matcher]) -> None:
        self._node, self._frame, self._matcher = node, frame, matcher
        self._frames: Frames | None = None
        self.reset()
        topics = node.topics
        self._listen(PoseArray, topics.of("targets"), self._on_list)
        self._listen(String, topics.of("edit"), self._on_edit)
        self._listen(PointStamped, topics.clicked_point, self._on_click)
        self._listen(PoseStamped, topics.of("add_target"), self._on_pose)

    def reset(self) -> None:
        self._waiting: deque[_FramedTargets] = deque(maxlen=_MOST_WAITING)
        self._list_refused_at = -_REFUSAL_PERIOD
        if self._frames:
            self._frames.forget()

    def tick(self, now: float) -> None:
        if (inbox := self._matcher().proposals).lost:
            self._node.complain(
                f"{inbox.lost} edits may not have been taken: this node was out of touch for too "
                "long to tell. Check the status, and send them again"
            )
            inbox.lost = 0
        while self._waiting:
            framed = self._waiting[0]
            try:
                targets = [self._in_fleets_frame(framed.frame, t) for t in framed.targets]
            except InputError as error:
                if now - framed.heard_at < _TF_PATIENCE:
                    return
                self._refuse(framed.topic, framed.sent, error, framed.replaces)
            else:
                if framed.replaces:
                    self._matcher().set_targets(targets, framed.sent // 1000, now)
                else:
                    self._edit(framed.topic, framed.sent, Edit(tuple(targets)))
            self._waiting.popleft()

    def _listen(self, kind: type, topic: str, take: Callable[[str, Any, int], None]) -> None:
        """Several nodes may hear one message. They know it by the time at which it was sent."""

        def on_message(message: Any, sent: int) -> None:
            if not sent:  # the RMW does not say
                edits = self._matcher().committed.dispatch.table.counts.edits
                sent = time.time_ns() if kind is PoseArray else edits
            take(topic, message, sent)

        self._node.listen_with_time(kind, topic, on_message, qos.EVERY)

    def _on_edit(self, topic: str, message: String, sent: int) -> None:
        try:
            edit = read_edit(message.data, not self._matcher().config.has_cost_matrix)
        except EditError as error:
            self._edit(topic, sent, Edit(id=error.id), f"{topic}: {error}", error.target)
        else:
            self._edit(topic, sent, edit)

    def _on_list(self, topic: str, message: PoseArray, sent: int) -> None:
        # A list with no orientation at all asks for no heading.
        has_headings = any(
            p.orientation.x or p.orientation.y or p.orientation.z for p in message.poses
        )
        targets = [
            _target(p.position, p.orientation if has_headings else None) for p in message.poses
        ]
        self._take_targets(topic, message, targets, sent, replaces=True)

    def _on_click(self, topic: str, message: PointStamped, sent: int) -> None:
        # RViz gives the height of whatever was hit, which may be a robot or a label.
        self._take_targets(
            topic, message, [Target("", (message.point.x, message.point.y, 0.0))], sent
        )

    def _on_pose(self, topic: str, message: PoseStamped, sent: int) -> None:
        self._take_targets(
            topic, message, [_target(message.pose.position, message.pose.orientation)], sent
        )

    def _take_targets(
        self, topic: str, message: Any, targets: list[Target], sent: int, replaces: bool = False
    ) -> None:
        try:
            _require_places(targets)
        except InputError as error:
            self._refuse(topic, sent, error, replaces)
            return
        frame, now = message.header.frame_id or self._frame, self._node.now()
        self._waiting.append(_FramedTargets(topic, frame, targets, sent, now, replaces))
        self.tick(now)

    def _in_fleets_frame(self, frame: str, target: Target) -> Target:
        if frame.removeprefix("/") == self._frame or target.position is None:
            return target
        self._frames = self._frames or Frames(self._node)
        position, heading = self._frames.to_fleet(frame, target.position, target.heading)
        return Target("", position, heading=heading)

    def _refuse(self, topic: str, sent: int, error: InputError, is_list: bool = False) -> None:
        """The refusal goes to the acting matcher, so that it is told once."""
        if is_list:
            if self._node.now() - self._list_refused_at < _REFUSAL_PERIOD:
                self._node.complain(f"{topic}: {error}; the targets stay as they were")
                return
            self._list_refused_at = self._node.now()
        self._edit(topic, sent, Edit(), f"{topic}: {error}")

    def _edit(
        self, topic: str, sent: int, edit: Edit, refusal: str = "", subject: str | None = None
    ) -> None:
        # With a true time of sending, the content is left out: tf may differ a little by node.
        content = "" if sent > 2**53 else repr((edit, refusal))
        digest = hashlib.sha256(f"{topic} {sent} {content}".encode(errors="replace")).digest()
        try:
            self._matcher().edit(
                EditRequest(int.from_bytes(digest[:5], "big"), edit, refusal, subject=subject)
            )
        except InputError as error:
            self._node.complain(f"{topic}: {error}; this one is dropped")


def _target(point: Any, orientation: Any) -> Target:
    heading = None if orientation is None else heading_of(orientation)
    return Target("", (point.x, point.y, point.z), heading=heading)


def _require_places(targets: list[Target]) -> None:
    if len(targets) > MAX_TARGETS:
        raise InputError(f"{len(targets)} targets are more than the limit of {MAX_TARGETS}")
    for number, target in enumerate(targets, 1):
        if not all(abs(axis) <= MAX_COORDINATE for axis in target.position or ()):
            raise InputError(f"target {number} is at {target.position}, which is no position")
        if not abs(target.heading or 0.0) < 7:
            raise InputError(f"target {number} has an orientation that is not finite")
