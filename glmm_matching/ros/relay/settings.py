"""The relay's parameters."""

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
    jitter: float = parameter(0.0, "Up to this many seconds more, for each message.", _DELAY)
    loss: float = parameter(0.0, "The share of messages to drop.", (0, 1))
    seed: int = parameter(0, "Seeds the jitter and the loss.")
    reliability: str = parameter(
        "best_effort", "The QoS of what it sends.", choices=("best_effort", "reliable")
    )
    depth: int = parameter(10, "The QoS depth of what it takes and sends.", (1, 10_000))


def relay_settings(scenario: Scenario, ways: list[tuple[str, str]]) -> RelaySettings:
    """Return the settings for these directed edges."""
    network = scenario.network
    return RelaySettings(
        **fleet_values(scenario),
        senders=namespaces_of(scenario, (sender for sender, _ in ways)),
        receivers=namespaces_of(scenario, (receiver for _, receiver in ways)),
        delays=tuple(Impairment.of(network, *way).delay for way in ways),
        jitter=network.jitter,
        loss=network.loss,
        seed=network.seed,
    )
