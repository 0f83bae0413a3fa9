"""The message on an edge, and its form on the wire."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from glmm_matching.arrays import Array
from glmm_matching.errors import BadMessageError

FORMAT_VERSION = 1
NOTED_VERSION = 11
"""The same format, followed by a note and its length."""
LARGEST_NUMBER = 1e100
"""Anything larger is corrupt, and would overflow when squared."""
NO_ECHO = -1.0
_HEADER_LENGTH = 7


@dataclass(frozen=True, slots=True)
class Wave:
    """Scattering variables, or a heartbeat when there are none.

    On the wire: the format version, the fields below in order, the x part, then the ξ part.
    """

    epoch: int
    sequence: int
    boot: int
    """Drawn when the sender starts, to tell a restart from a late message."""
    stamp: float
    """The sender's clock."""
    echo: float
    """The receiver's newest stamp plus the time since it came, or NO_ECHO if it is not heard."""
    scale: float
    """The unit of the x part."""
    values: Array
    note: Array | None = None
    """What the agents of a general problem must agree on."""

    def encode(self) -> Array:
        header = (self.epoch, self.sequence, self.boot, self.stamp, self.echo, self.scale)
        if self.note is None:
            return np.concatenate(((FORMAT_VERSION, *header), self.values))
        return np.concatenate(((NOTED_VERSION, *header), self.values, self.note, [self.note.size]))

    @staticmethod
    def decode(data: Sequence[float] | Array) -> "Wave":
        if len(data) and data[0] not in (FORMAT_VERSION, NOTED_VERSION):
            raise BadMessageError("version")
        if len(data) < _HEADER_LENGTH:
            raise BadMessageError("length")
        epoch, sequence, boot, stamp, echo, scale = map(float, data[1:_HEADER_LENGTH])
        # In a process that has just woken, this is far cheaper than NumPy's reductions.
        if not math.hypot(*data) < LARGEST_NUMBER or scale < 1 / LARGEST_NUMBER:
            raise BadMessageError("value")
        values = np.asarray(data[_HEADER_LENGTH:], dtype=float)
        note = None
        if data[0] == NOTED_VERSION:
            if not values.size or not 0 <= values[-1] < values.size:
                raise BadMessageError("length")
            values, note = np.split(values[:-1], [values.size - 1 - int(values[-1])])
        return Wave(int(epoch), int(sequence), int(boot), stamp, echo, scale, values, note)
