"""All of an agent's edges, joined to its ports."""

from collections import Counter
from collections.abc import Sequence

from glmm_matching.glmm.agent import AgentState, LocalTerms
from glmm_matching.network.edge import HEARTBEAT, EdgeEnd
from glmm_matching.network.wave import Wave
from glmm_matching.timing import Periodic

_MOST_UNIT_RATIO = 4
"""Units differ by more only while robots with very unlike costs are agreeing on one."""


class Edges:
    """Port i of the agent is the edge to neighbour i."""

    def __init__(self, neighbours: Sequence[str], boot: int) -> None:
        self.dropped: Counter[str] = Counter()
        """Bad messages, by reason."""
        self.ends = {name: EdgeEnd(boot, self.dropped) for name in neighbours}
        self.epoch = 0
        self._ports = {name: port for port, name in enumerate(neighbours)}
        self._pulse, self._rare_pulse = Periodic(HEARTBEAT), Periodic(4 * HEARTBEAT)

    @property
    def degree(self) -> int:
        return len(self.ends)

    @property
    def ports(self) -> int:
        """How many ports an agent needs for these edges."""
        return len(self.ends)

    def working(self, now: float) -> list[str]:
        return [name for name, end in self.ends.items() if end.is_up(now)]

    def receive(
        self, neighbour: str, wave: Wave, now: float, agent: AgentState | None, scale: float = 1.0
    ) -> bool:
        """Hand a wave to the agent, and say whether it was of use."""
        length = None if agent is None else agent.y.size
        if not self.ends[neighbour].accept(wave, now, self.epoch, length) or agent is None:
            return False
        held = agent.ports.incoming[self._ports[neighbour]]
        held[:] = wave.values.reshape(held.shape)
        if scale > _MOST_UNIT_RATIO * wave.scale:
            held[0] *= wave.scale / scale  # the correction below would feed x back, and blow up
        elif wave.scale != scale:
            # A change of unit moves the level of x, and leaves the flow that rides on it.
            held[0] += agent.x * (1 - scale / wave.scale)
        return True

    def step(
        self,
        agent: AgentState,
        terms: LocalTerms,
        h: float,
        now: float,
        scale: float = 1.0,
    ) -> dict[str, Wave]:
        """Step the agent, coupled to the neighbours whose edges work, and return its waves."""
        agent.ports.connect([end.is_up(now) for name, end in self.ends.items()])
        waves = agent.implicit_step(terms, h)
        return {
            name: end.send(now, self.epoch, scale, values.ravel())
            for (name, end), values in zip(self.ends.items(), waves, strict=True)
        }

    def heartbeats(self, now: float, are_vouched_for: bool = False) -> dict[str, Wave]:
        """Return an empty wave for each edge, if they are due."""
        if not self._pulse.is_due(now):
            return {}
        is_rare = are_vouched_for and not self._rare_pulse.is_due(now)
        return {
            name: end.send(now, self.epoch)
            for name, end in self.ends.items()
            if not (is_rare and end.is_echoing and end.is_up(now))
        }

    def mean_delay(self) -> float:
        delays = [end.delay for end in self.ends.values() if end.delay is not None]
        return sum(delays) / len(delays) if delays else 0.0
