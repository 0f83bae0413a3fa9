"""The matcher node: on every robot, of which one acts, or on a station."""

from typing import Any

from diagnostic_msgs.msg import DiagnosticStatus

from glmm_matching.consensus import Outbox, Packet
from glmm_matching.errors import InputError, suggestion
from glmm_matching.matcher.config import MatcherConfig
from glmm_matching.matcher.matcher import Matcher
from glmm_matching.model.status import State
from glmm_matching.network.edge import PERIOD
from glmm_matching.protocol.messages import STATION
from glmm_matching.ros.common.member_settings import node_digests
from glmm_matching.ros.common.node import FleetNode, new_boot
from glmm_matching.ros.common.packet_topics import PacketTopics
from glmm_matching.ros.common.parameters import require_length
from glmm_matching.ros.common.store import NodeStore
from glmm_matching.ros.common.topics import OWN_MATCHER
from glmm_matching.ros.matcher.inputs import MatcherInputs
from glmm_matching.ros.matcher.outputs import MatcherOutputs
from glmm_matching.ros.matcher.settings import MatcherSettings, matcher_scenario


class MatcherNode(FleetNode):
    """Runs a `Matcher` on a timer, and connects it to the agents and to the public topics."""

    def __init__(self, **options: Any) -> None:
        super().__init__("matcher", **options)
        settings = self.declare(MatcherSettings)
        robots, host = settings.robots, settings.robot or None
        if not robots:
            raise InputError("parameter 'robots' must name at least one robot")
        if host and host not in robots:
            raise InputError(f"parameter 'robot' is {host!r}; {suggestion(host, robots)}")
        require_length("namespaces", settings.namespaces, 0, len(robots))
        self._config = MatcherConfig.of(matcher_scenario(settings), node_digests(settings))
        self._host, self._store = host, None
        if not self._config.over_edges:  # else the robots' agents keep the state
            self._store = NodeStore(self, settings, STATION)
            self._store.say_if_none(is_warning=False)
        self.matcher = self._new_matcher()
        self._packets = PacketTopics(
            self, OWN_MATCHER if host else STATION, self._on_packet, self._drop
        )
        for name, namespace in zip(robots, settings.namespaces or robots, strict=True):
            if host in (None, name):
                self._packets.open(name, namespace, settings.relayed)
        self._inputs = MatcherInputs(self, settings.frame, lambda: self.matcher)
        self._outputs = MatcherOutputs(self, settings.frame, self.matcher)
        self.every(PERIOD, self._tick)
        self.every(1.0, self._report_health)

    def reset(self) -> None:
        self.matcher = self._new_matcher()
        self._inputs.reset()
        self._outputs.reset(self.matcher)

    def stop(self) -> None:
        if self._store:
            self._store.close()

    def _new_matcher(self) -> Matcher:
        store = self._store.open() if self._store else None
        return Matcher(self._config, new_boot(), self._host, store)

    def _tick(self) -> None:
        now = self.now()
        self._inputs.tick(now)
        self._packets.send(self.matcher.tick(now))
        self._outputs.publish(now)

    def _on_packet(self, sender: str, packet: Packet, now: float) -> Outbox:
        outbox = self.matcher.on_packet(sender, packet, now)
        if self.matcher.has_newly_committed:
            self._outputs.publish(now)
        return outbox

    def _drop(self, reason: str) -> None:
        self.matcher.dropped[reason] += 1

    def _report_health(self) -> None:
        if self._store:
            self._store.log(self.matcher.store_error)
        if not self._outputs.is_speaking:
            return
        status = self.matcher.status(self.now())
        self._outputs.log(status, self.now())
        awaited = "; ".join(status.awaited)
        level = DiagnosticStatus.WARN if awaited or status.warnings else DiagnosticStatus.OK
        if status.state is State.OVERDUE:
            level = DiagnosticStatus.ERROR
        facts = {
            "state": status.state.value,
            "cost": status.best.cost,
            "gap": status.best.gap,
            "awaited": awaited,
            "warnings": "; ".join(status.warnings),
            "cut off": ", ".join(status.cut_off),
            **{f"dropped: {reason}": n for reason, n in self.matcher.dropped.items()},
        }
        self.diagnose("matcher", level, status.headline, facts)
