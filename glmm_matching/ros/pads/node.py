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
from glmm_matching.ros.pads.models import Call, PadKeeper, pads_for
from glmm_matching.ros.pads.settings import PadsSettings

_PERIOD = 0.25
_PATIENCE = 10.0
"""Seconds to wait for Gazebo's answer, and after a call that failed."""


class _Running:
    """A call on its way. Only `gz service` reaches Gazebo under every version of the bridge."""

    def __init__(self, call: Call) -> None:
        self.call = call
        self._output = tempfile.TemporaryFile()  # noqa: SIM115 (a pipe could fill up)
        # In a session of its own, so that Ctrl-C does not make it look like a failure.
        self._process = subprocess.Popen(
            call.command(_PATIENCE),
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
    def __init__(self, **options: Any) -> None:
        super().__init__("pads", **options)
        self._keeper = PadKeeper(self.declare(PadsSettings).radius)
        self._running: _Running | None = None
        self._rests_until = 0.0
        self.create_subscription(String, self.topics.of("status"), self._on_status, qos.LATCHED)
        self.create_timer(_PERIOD, self._tick, clock=self._wall)
        self.create_timer(2.0, self._look_for_other_clocks, clock=self._wall)

    def reset(self) -> None:
        # A reset of the world brings back the first pads, and a reset of time alone does not.
        self.stop()
        self._keeper.forget()

    def stop(self) -> None:
        if self._running:
            self._running.end()
            self._running = None

    def _on_status(self, message: String) -> None:
        try:
            self._keeper.wanted = pads_for(codec.decode(message.data, Status).targets)
        except BadMessageError as error:
            self.complain(f"{self.topics.of('status')}: dropped a message of the wrong {error}")

    def _tick(self) -> None:
        if self._running and self._running.has_ended:
            call, reply = self._running.call, self._running.end()
            self._running = None
            if not self._keeper.on_reply(call, reply):
                self._give_way(f"Gazebo's {call.service} said: {reply.strip()[:200] or 'nothing'}")
        # Until the clock runs, there is no world to call.
        is_free = not self._running and self.now() > 0 and time.monotonic() >= self._rests_until
        if is_free and (next_call := self._keeper.next_call()):
            try:
                self._running = _Running(next_call)
            except OSError as error:
                self._keeper.forget()
                self._give_way(f"`gz` cannot be run: {error.strerror}")

    def _give_way(self, cause: str) -> None:
        self.complain(f"the pads lag behind the targets. {cause}")
        self._rests_until = time.monotonic() + _PATIENCE

    def _look_for_other_clocks(self) -> None:
        if self.count_publishers("/clock") > 1:
            self.complain(
                "another simulator publishes /clock in this ROS domain; "
                "give each launch a ROS_DOMAIN_ID of its own"
            )
