"""An agent of a general problem, on edges that may be slow, lossy or cut."""

from dataclasses import replace

import numpy as np

from glmm_matching.glmm.peer import Message, Peer
from glmm_matching.glmm.survey import NOTHING, Note
from glmm_matching.network.edge import HEARTBEAT
from glmm_matching.network.edges import Edges
from glmm_matching.network.wave import Wave
from glmm_matching.timing import Periodic


class ConvexAgent:
    def __init__(self, peer: Peer, links: Edges, period: float) -> None:
        self._peer, self._links, self._period = peer, links, period
        self._ports = {name: port for port, name in enumerate(links.ends)}
        self._pulse = Periodic(HEARTBEAT)
        self.misfits: set[str] = set()
        """The neighbours whose last note made no sense here."""

    def is_working(self, now: float) -> bool:
        # Alone, an agent would run off to its own optimum, if it has one.
        ends = self._links.ends.values()
        return not self._peer.ending and (not ends or any(end.is_up(now) for end in ends))

    def tick(self, now: float) -> dict[str, Wave]:
        """Return the waves to send: heartbeats, with no values, while there is nothing to do."""
        links = self._links
        if self.is_working(now):
            up = [end.is_up(now) for end in links.ends.values()]
            hop = links.mean_delay() + self._period / 2  # a wave also waits for the next step
            with np.errstate(all="ignore"):  # a function may be tried outside its domain
                messages = self._peer.step(up, self._period, hop)
        elif not self._peer.ending:
            return links.heartbeats(now)
        elif self._pulse.is_due(now):
            messages = self._peer.messages()
        else:
            return {}
        return {
            name: replace(end.send(now, links.epoch, values=waves.ravel()), note=note.encode())
            for (name, end), (waves, note) in zip(links.ends.items(), messages, strict=True)
        }

    def receive(self, neighbour: str, wave: Wave, now: float) -> None:
        links, length = self._links, 2 * self._peer.x.size
        is_newest = links.ends[neighbour].accept(wave, now, links.epoch, length)
        if wave.note is None:
            return
        note = Note.decode(wave.note)
        message = note and Message(wave.values if is_newest else NOTHING, note)
        with np.errstate(all="ignore"):
            if message and self._peer.fits(message):
                self._peer.hear(self._ports[neighbour], message)
                self.misfits.discard(neighbour)
            else:
                self.misfits.add(neighbour)
                links.dropped["note"] += 1
