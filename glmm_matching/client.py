"""Sending targets to a running fleet from Python, and waiting for them."""

import atexit
import logging
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import nullcontext
from typing import TYPE_CHECKING, Any

from glmm_matching.errors import InputError, NoAnswerError, suggestion
from glmm_matching.model.scenario import DEFAULT_PREFIX
from glmm_matching.model.status import Status
from glmm_matching.parsing.value import Value
from glmm_matching.ros import dds, require_ros
from glmm_matching.ros.client.request import ClientEdit
from glmm_matching.ros.client.view import PublishedEvent
from glmm_matching.ros.client.watch import TargetOutcome
from glmm_matching.ros.common.topics import Topics
from glmm_matching.scenario import ros_names

if TYPE_CHECKING:
    from rclpy.node import Node

__all__ = ["FleetClient", "InputError", "NoAnswerError", "PublishedEvent", "TargetOutcome"]

_STATUS_LAG = 0.5
"""Seconds after which the status lists a target that another program has added."""


class FleetClient:
    """A connection to the running fleet under one prefix.

    It listens on a thread of its own, so it needs no spinning, and its methods may be called from
    any thread or callback. `timeout` is the seconds to wait for each answer of the fleet's.
    With `node` it joins that node's ROS context, and else it opens one of its own.
    """

    def __init__(
        self, prefix: str = DEFAULT_PREFIX, node: "Node | None" = None, timeout: float = 20.0
    ) -> None:
        topics = Topics("/" + ros_names.namespace(Value(prefix, "prefix")))
        require_ros()
        from glmm_matching.ros.client.connection import FleetConnection, new_context

        self.timeout = timeout
        self._own_context = None if node else new_context()
        with nullcontext() if node else dds.sparing_the_radio():
            self._connection = FleetConnection(node.context if node else self._own_context, topics)
        self._view = self._connection.view
        self._connection.listen()
        self._connection.start()
        atexit.register(self.close)  # a thread that is inside DDS would crash the program's exit

    def close(self) -> None:
        atexit.unregister(self.close)
        self._connection.close()
        if self._own_context:
            self._own_context.try_shutdown()

    def __enter__(self) -> "FleetClient":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def add(self, name: str | None, position: Sequence[float] | None = None, **keys: Any) -> str:
        """Add a target, or replace the one of this name. With no name, the fleet makes one up.

        `keys` are a target's keys in a scenario. Return the name once the fleet has accepted it.
        """
        (name,) = self.edit(add=[{"name": name or None, "position": position, **keys}])
        return name

    def change(self, name: str, **keys: Any) -> None:
        """Change the given keys of an open target, and leave its others as they are."""
        self.edit(change=[{"name": name, **keys}])

    def remove(self, name: str) -> None:
        """Remove an open target, or dismiss one that was given up."""
        self.edit(remove=[name])

    def retire(self, robot: str) -> None:
        """Take a robot out of the fleet for good."""
        self.edit(retire=[robot])

    def edit(
        self,
        add: Iterable[Mapping[str, object]] = (),
        change: Iterable[Mapping[str, object]] = (),
        remove: Iterable[str] = (),
        retire: Iterable[str] = (),
    ) -> list[str]:
        """Make one edit, which is taken whole or not at all. Return the added targets' names."""
        connection = self._connection
        parts = {"add": add, "change": change, "remove": remove, "retire": retire}
        keys = {key: items for key, part in parts.items() if (items := _listed(part))}
        edit = ClientEdit(keys)
        if not connection.wait(connection.is_ready_for_edits, self.timeout):
            raise NoAnswerError(connection.silence(self.timeout))
        connection.send(edit)
        if not connection.wait(lambda: edit.is_answered, self.timeout):
            raise NoAnswerError(
                f"the fleet has not confirmed the edit within {self.timeout:g} s, "
                f"and may still take it{self._what_it_waits_for()}"
            )
        if edit.rejection is not None:
            raise InputError(f"the fleet has rejected the edit: {edit.rejection}")
        return edit.added

    def wait(self, name: str, timeout: float | None = None) -> TargetOutcome:
        """Block until the target is done, given up, removed or dropped, and say which.

        After `timeout` seconds, raise `TimeoutError`. The target then stays with the fleet.
        """
        connection, view, started = self._connection, self._view, time.monotonic()
        if view.status is None:
            self.status()
        connection.wait(
            lambda: view.watch(name) or view.status_at > started + _STATUS_LAG, self.timeout
        )
        with connection.changed:
            watch, target = view.watch(name), view.target(name)
        if watch is None:
            names = [target.name for target in self.status().targets]
            hint = suggestion(name, names) if names else "it has none at all"
            raise InputError(f"the fleet has no target '{name}'; {hint}")
        if target and target.dwell is None and watch.outcome is None and timeout is None:
            logging.getLogger(__name__).warning(
                "warning: '%s' has no dwell, so its robot stays there and it is never done", name
            )

        def has_ended() -> bool:
            connection.require_one_fleet()
            return watch.outcome is not None

        connection.wait(has_ended, timeout and timeout - (time.monotonic() - started))
        if watch.outcome is None:
            raise TimeoutError(f"'{name}' has not ended within {timeout:g} s: {self._why(name)}")
        watch.is_owed = False
        return watch.outcome

    def status(self) -> Status:
        """Return the fleet's newest status."""
        connection = self._connection
        if not connection.wait(connection.live_status, self.timeout):
            raise NoAnswerError(connection.silence(self.timeout))
        assert self._view.status is not None
        return self._view.status

    def events(self, timeout: float | None = None) -> Iterator[PublishedEvent]:
        """Yield each event that has not been read yet, once, for `timeout` seconds or for ever."""
        unread, started = self._view.unread, time.monotonic()
        while self._connection.wait(
            lambda: unread, timeout and timeout - (time.monotonic() - started)
        ):
            with self._connection.changed:
                event = unread.popleft() if unread else None
            if event:
                yield event

    def _what_it_waits_for(self) -> str:
        status = self._connection.live_status()
        if status is None:
            return ". It has fallen silent"
        return f". It waits: {'; '.join(status.awaited)}" if status.awaited else ""

    def _why(self, name: str) -> str:
        status, target = self._connection.live_status(), self._view.target(name)
        if status is None:
            return "the fleet has fallen silent"
        if target and target.dwell is None:
            return "it has no dwell, so its robot stays there and it is never done"
        robots = [
            f"{robot} is {state.state.value}" + (f" ({state.reason})" if state.reason else "")
            for robot, state in status.robots.items()
            if state.target == name
        ]
        reasons = filter(None, [*robots, status.waiting.get(name), *status.awaited])
        return "; ".join(reasons) or "the fleet has yet to decide"


def _listed(part: Any) -> list[object]:
    """One name or one target stands for a list of it, and is not taken apart."""
    return [part] if isinstance(part, str | Mapping) else list(part)
