"""A running fleet, as the commands status, add and remove reach it."""

import json
import os
import time
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from glmm_matching.errors import InputError, NoAnswerError
from glmm_matching.model.limits import MAX_SECONDS
from glmm_matching.model.status import Status
from glmm_matching.parsing import units
from glmm_matching.parsing.value import Value
from glmm_matching.ros.executables import Signals, require_ros
from glmm_matching.scenario import ros_names

if TYPE_CHECKING:
    from glmm_matching.ros.client.console import Console

_POLL = 0.05
_SETTLING = 0.5
"""Seconds for the fleet to find this program in turn. What is sent sooner may be lost."""


class Fleet:
    """A running fleet, with the waits for its answers."""

    def __init__(self, console: "Console", spin: Callable[[], None], patience: float) -> None:
        self.console, self.patience, self._spin = console, patience, spin

    def wait(self, condition: Callable[[], object], seconds: float | None = None) -> bool:
        deadline = time.monotonic() + (self.patience if seconds is None else seconds)
        while not condition():
            if time.monotonic() >= deadline:
                return False
            self._spin()
        return True

    def wait_for_news(self, seconds: float) -> bool:
        before = self.console.status
        return self.wait(lambda: self.console.status is not before, seconds)

    def status(self) -> Status:
        """Return the newest status, waiting for the first."""
        console = self.console
        self.wait(lambda: console.status)
        if console.status:
            return console.status
        topic, domain = console.topics.of("status"), os.environ.get("ROS_DOMAIN_ID") or "0"
        if console.has_heard_nonsense:
            raise NoAnswerError(f"what comes on {topic} is no status that this version can read")
        raise NoAnswerError(
            f"no fleet answers on {topic} in ROS domain {domain} within {self.patience:g} s: "
            "is it running, and are ROS_DOMAIN_ID and --prefix its own?"
        )

    def ready_for_edit(self) -> Status:
        self.status()
        if not self.wait(self.console.is_heard):
            topic = self.console.topics.of("edit")
            raise NoAnswerError(f"the fleet is running, but nothing listens on {topic}")
        self.wait(lambda: False, _SETTLING)
        return self.status()

    def edit(self, edit: object, name: str, is_taken: Callable[[Status], bool]) -> None:
        """Send an edit of one target, and wait for the fleet to take or reject it."""
        console, before = self.console, self.console.status
        console.rejections.clear()
        console.send(json.dumps(edit))

        def has_answer() -> bool:
            status = console.status
            return name in console.rejections or bool(
                status and status is not before and is_taken(status)
            )

        if not self.wait(has_answer):
            awaited = "; ".join(self.status().awaited)
            raise NoAnswerError(
                f"the fleet has not confirmed the edit within {self.patience:g} s, "
                "and may still take it" + (f". It waits: {awaited}" if awaited else "")
            )
        if name in console.rejections:
            raise InputError(f"the fleet has rejected the edit: {console.rejections[name]}")


@contextmanager
def connect(options: Namespace, edits: bool = False) -> Iterator[Fleet]:
    prefix = ros_names.namespace(Value(options.prefix, "--prefix"))
    patience = Value(options.timeout, "--timeout").positive("the time-out", MAX_SECONDS, units.TIME)
    require_ros()
    from glmm_matching.ros.bringup.host import Host
    from glmm_matching.ros.client.console import Console

    with Signals() as signals, Host() as host:

        def spin() -> None:
            host.spin(_POLL)
            if signals.received:
                raise KeyboardInterrupt

        yield Fleet(host.add(Console, prefix=prefix, edits=edits), spin, patience)
