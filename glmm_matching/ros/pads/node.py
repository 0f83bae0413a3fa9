"""The pads node: keeps the pads in Gazebo's world like the fleet's targets."""

import subprocess
import tempfile
import time
from typing import Any

from std_msgs.msg import String

from glmm_matching.errors import BadMessageError
from glmm_matching.model.status import Status
from glmm_matching.network import codec
from glmm_matching.ros.common import qos
from glmm_matching.ros.common.node import FleetNode
from glmm_matching.ros.pads.models import GazeboCall, PadSync, pads_for
from glmm_matching.ros.pads.settings import PadsSettings

_PERIOD = 0.25
_TIMEOUT = 10.0
"""Seconds to wait for Gazebo's answer, and after a call that failed."""


class _PendingCall:
    """A call on its way. Only `gz service` reaches Gazebo under every version of the bridge."""

    def __init__(self, call: GazeboCall) -> None:
        self.call = call
        self._output = tempfile.TemporaryFile()  # noqa: SIM115 (a pipe could fill up)
        # In a session of its own, so that Ctrl-C does not make it look like a failure.
        self._process = subprocess.Popen(
            call.command(_TIMEOUT),
            stdout=self._output,
            stderr=subprocess.STDOUT,
            start_new_session=True,
        )

    @property
    def has_ended(self) -> bool:
        return self._process.poll() is not None

    def end(self) -> str:
        self._process.kill()
        self._process.wait()
        with self._output:
            self._output.seek(0)
            return self._output.read().decode(errors="replace")


class PadsNode(FleetNode):
    """Adds, moves and removes the pads in Gazebo as the fleet's targets change."""

    def __init__(self, **options: Any) -> None:
        super().__init__("pads", **options)
        self._sync = PadSync(self.declare(PadsSettings).radius)
        self._pending: _PendingCall | None = None
        self._retry_at = 0.0
        self.create_subscription(String, self.topics.of("status"), self._on_status, qos.LATCHED)
        self.create_timer(_PERIOD, self._tick, clock=self.steady_clock)
        self.create_timer(2.0, self._look_for_other_clocks, clock=self.steady_clock)

    def reset(self) -> None:
        # A reset of the world brings back the first pads, and a reset of time alone does not.
        self.stop()
        self._sync.forget()

    def stop(self) -> None:
        if self._pending:
            self._pending.end()
            self._pending = None

    def _on_status(self, message: String) -> None:
        try:
            status = codec.decode(message.data, Status)
        except BadMessageError as error:
            self.complain(f"{self.topics.of('status')}: dropped a message of the wrong {error}")
        else:
            self._sync.wanted = pads_for(status.targets, status.robots.values())

    def _tick(self) -> None:
        if self._pending and self._pending.has_ended:
            call, reply = self._pending.call, self._pending.end()
            self._pending = None
            if not self._sync.on_reply(call, reply):
                self._retry_later(
                    f"Gazebo's {call.service} said: {reply.strip()[:200] or 'nothing'}"
                )
        # Until the clock runs, there is no world to call.
        is_free = not self._pending and self.now() > 0 and time.monotonic() >= self._retry_at
        if is_free and (next_call := self._sync.next_call()):
            try:
                self._pending = _PendingCall(next_call)
            except OSError as error:
                self._sync.forget()
                self._retry_later(f"`gz` cannot be run: {error.strerror}")

    def _retry_later(self, cause: str) -> None:
        self.complain(f"the pads lag behind the targets. {cause}")
        self._retry_at = time.monotonic() + _TIMEOUT

    def _look_for_other_clocks(self) -> None:
        if self.count_publishers("/clock") > 1:
            self.complain(
                "another simulator publishes /clock in this ROS domain; "
                "give each launch a ROS_DOMAIN_ID of its own"
            )
