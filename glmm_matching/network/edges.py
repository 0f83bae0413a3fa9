"""All of an agent's edges, joined to its ports."""

import math
from collections import Counter
from collections.abc import Collection, Sequence

from glmm_matching.glmm.agent import AgentState, LocalTerms
from glmm_matching.network.edge import EdgeEnd
from glmm_matching.network.link import HEARTBEAT, Links
from glmm_matching.network.wave import Wave
from glmm_matching.timing import Periodic

_MOST_UNIT_RATIO = 4
"""Units differ by more only while robots with very unlike costs are agreeing on one."""


_PATIENT_STEPS = 15
"""Steps with no wave, and round trips on top, after which an edge is taken out of the dynamics."""


class Edges:
    """An agent's edges, each of which has one of its ports."""

    def __init__(
        self, neighbours: Sequence[str], boot: int, links: Links | None = None, ports: int = 0
    ) -> None:
        """With more `ports` than neighbours, edges can be added. `links` may be shared."""
        self.dropped: Counter[str] = Counter()
        """Bad messages, by reason."""
        self.ends: dict[str, EdgeEnd] = {}
        self.epoch = 0
        self.ports = max(ports, len(neighbours))
        """How many ports an agent needs for these edges."""
        self._boot, self._links = boot, links or Links(neighbours)
        self._ports: dict[str, int] = {}
        self._quiet: dict[str, tuple[int, float]] = {}
        """For each edge, the steps since its last wave, and the time of the first of them."""
        self._quiet_epoch = 0
        self._often, self._rarely = Periodic(HEARTBEAT), Periodic(8 * HEARTBEAT)
        self.keep(neighbours)

    @property
    def degree(self) -> int:
        return len(self.ends)

    def keep(self, neighbours: Collection[str]) -> None:
        """Have edges to these, and no others."""
        for name in self.ends.keys() - neighbours:
            del self.ends[name], self._ports[name]
        for name in neighbours:
            if name not in self.ends:
                self.ends[name] = EdgeEnd(name, self._boot, self._links, self.dropped)
                self._ports[name] = min(set(range(self.ports)) - set(self._ports.values()))
                self._quiet[name] = _PATIENT_STEPS, -math.inf

    def working(self, now: float) -> list[str]:
        return [name for name, end in self.ends.items() if end.is_up(now)]

    def receive(
        self, neighbour: str, wave: Wave, now: float, agent: AgentState | None, scale: float = 1.0
    ) -> bool:
        """Hand a wave to the agent, and say whether it was of use."""
        length = None if agent is None else agent.y.size
        if not self.ends[neighbour].accept(wave, now, self.epoch, length) or agent is None:
            return False
        self._quiet.pop(neighbour, None)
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
        if self._quiet_epoch != self.epoch:
            self._quiet, self._quiet_epoch = {}, self.epoch
        alive, working = [False] * self.ports, self.working(now)
        for name in working:
            # A neighbour that takes no part would pull for ever at the last wave that is held.
            steps, since = self._quiet.get(name, (0, now))
            self._quiet[name] = steps + 1, since
            round_trips = 4 * (self.ends[name].delay or 0.0)
            alive[self._ports[name]] = steps < _PATIENT_STEPS or now - since < round_trips
        agent.ports.connect(alive)
        waves = agent.implicit_step(terms, h)
        return {
            name: self.ends[name].send(now, self.epoch, scale, waves[self._ports[name]].ravel())
            for name in working
        }

    def heartbeats(self, now: float) -> dict[str, Wave]:
        """Return an empty wave for each edge, if they are due."""
        is_due = self._often.is_due(now)
        return {name: end.send(now, self.epoch) for name, end in self.ends.items() if is_due}

    def probes(self, now: float) -> dict[str, Wave]:
        """Return the few empty waves that measure the delay, where packets keep the links up."""
        if not self._often.is_due(now):
            return {}
        is_due = self._rarely.is_due(now)
        return {
            name: end.send(now, self.epoch)
            for name, end in self.ends.items()
            if self._links.is_heard(name, now) and (is_due or end.delay is None)
        }

    def mean_delay(self) -> float:
        delays = [delay for end in self.ends.values() if (delay := end.delay) is not None]
        return sum(delays) / len(delays) if delays else 0.0
