"""An agent of a general problem, on edges that may be slow, lossy or cut."""

from dataclasses import replace

import numpy as np

from glmm_matching.glmm.solver.convergecast import EMPTY, RoundMessage
from glmm_matching.glmm.solver.local_solver import LocalSolver, SolverMessage
from glmm_matching.network.edges import Edges
from glmm_matching.network.link import HEARTBEAT
from glmm_matching.network.wave import Wave
from glmm_matching.timing import Periodic


class ConvexAgent:
    """Steps a `LocalSolver`, and carries its messages in the waves on the agent's edges."""

    def __init__(self, solver: LocalSolver, links: Edges, period: float) -> None:
        self._solver, self._links, self._period = solver, links, period
        self._ports = {name: port for port, name in enumerate(links.ends)}
        self._pulse = Periodic(HEARTBEAT)
        self.mismatched: set[str] = set()
        """The neighbours whose last message was not for a problem like this agent's."""

    def is_working(self, now: float) -> bool:
        # Alone, an agent would run off to its own optimum, if it has one.
        ends = self._links.ends.values()
        return not self._solver.status and (not ends or any(end.is_up(now) for end in ends))

    def tick(self, now: float) -> dict[str, Wave]:
        """Return the waves to send: heartbeats, with no values, while there is nothing to do."""
        links = self._links
        if self.is_working(now):
            up = [end.is_up(now) for end in links.ends.values()]
            hop = links.mean_delay() + self._period / 2  # a wave also waits for the next step
            with np.errstate(all="ignore"):  # a function may be tried outside its domain
                messages = self._solver.step(up, self._period, hop)
        elif not self._solver.status:
            return links.heartbeats(now)
        elif self._pulse.is_due(now):
            messages = self._solver.messages()
        else:
            return {}
        return {
            name: replace(end.send(now, links.epoch, values=waves.ravel()), note=control.encode())
            for (name, end), (waves, control) in zip(links.ends.items(), messages, strict=True)
        }

    def receive(self, neighbour: str, wave: Wave, now: float) -> None:
        links, length = self._links, 2 * self._solver.x.size
        is_newest = links.ends[neighbour].accept(wave, now, links.epoch, length)
        if wave.note is None:
            return
        control = RoundMessage.decode(wave.note)
        message = control and SolverMessage(wave.values if is_newest else EMPTY, control)
        with np.errstate(all="ignore"):
            if message and self._solver.fits(message):
                self._solver.receive(self._ports[neighbour], message)
                self.mismatched.discard(neighbour)
            else:
                self.mismatched.add(neighbour)
                links.dropped["note"] += 1
