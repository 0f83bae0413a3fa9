"""The relay's parameters."""

import math
from dataclasses import dataclass

from glmm_matching.model import limits
from glmm_matching.model.scenario import Scenario
from glmm_matching.network.impairment import Impairment
from glmm_matching.ros.common.parameters import parameter
from glmm_matching.ros.common.settings import (
    FleetSettings,
    Names,
    Numbers,
    fleet_values,
    namespaces_of,
)

_DELAY = (0, limits.MAX_DELAY)


@dataclass(frozen=True)
class RelaySettings(FleetSettings):
    """The parameters of the relay node."""

    senders: Names = parameter((), "For each directed edge, the namespace that it leaves.")
    receivers: Names = parameter((), "And the one that it reaches. '' is the station.")
    delays: Numbers = parameter((), "And its delay, in seconds.", _DELAY)
    robots: Names = parameter((), "The names of all robots that the scenario lists.")
    namespaces: Names = parameter((), "Their namespaces, if not their names.")
    delay: Numbers = parameter((), "The least and most delay of any other link.", _DELAY)
    jitter: float = parameter(0.0, "Up to this many seconds more, for each message.", _DELAY)
    loss: float = parameter(
        0.0, "The share of messages to drop, or with `mtu`, of packets.", (0, 1)
    )
    mtu: int = parameter(0, "Bytes in a packet. A message is lost with any of its own.", (0, 65535))
    range: float = parameter(math.inf, "Metres beyond which robots hear nothing.", (0, math.inf))
    bandwidth: float = parameter(math.inf, "Not injected. The log says so.", (1, math.inf))
    seed: int = parameter(0, "Seeds the jitter and the loss.")
    reliability: str = parameter(
        "best_effort", "The QoS of what it sends.", choices=("best_effort", "reliable")
    )
    depth: int = parameter(50, "The QoS depth of what it takes and sends.", (1, 10_000))


def relay_settings(scenario: Scenario, ways: list[tuple[str, str]]) -> RelaySettings:
    """Return the settings for these directed edges."""
    network = scenario.network
    return RelaySettings(
        **fleet_values(scenario),
        senders=namespaces_of(scenario, (sender for sender, _ in ways)),
        receivers=namespaces_of(scenario, (receiver for _, receiver in ways)),
        delays=tuple(Impairment.of(network, *way).delay for way in ways),
        robots=tuple(robot.name for robot in scenario.robots),
        namespaces=tuple(robot.namespace for robot in scenario.robots),
        delay=network.delay,
        jitter=network.jitter,
        loss=network.loss,
        mtu=network.mtu,
        range=network.range,
        bandwidth=network.bandwidth,
        seed=network.seed,
    )
