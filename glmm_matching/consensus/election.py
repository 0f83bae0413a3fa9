"""Which matcher acts, and who must agree to it.

Every node follows the highest ballot that it has heard of. A matcher acts once most robots follow
its ballot and it holds the newest state among them, as a leader does in Raft. So two matchers never
both get a change agreed, and none undoes what another has got agreed.
"""

import random
from collections.abc import Collection, Iterator, Sequence
from itertools import count

from glmm_matching.protocol.state import Electorates

_BOOTS = 2**20
_RANKS = 2**11
_TERM = _RANKS * _BOOTS


def ballot(term: int, rank: int, boot: int) -> int:
    """A later term wins, then the robot that comes first, then chance."""
    return term * _TERM + (_RANKS - 1 - rank) * _BOOTS + boot % _BOOTS


def term_of(ballot: int) -> int:
    return ballot // _TERM


def host_of(ballot: int, robots: Sequence[str]) -> str | None:
    """Return the robot whose matcher has made this ballot."""
    rank = _RANKS - 1 - ballot % _TERM // _BOOTS
    return robots[rank] if rank < len(robots) else None


def numbers(ballot: int) -> Iterator[int]:
    """Return numbers that no other ballot is likely to share."""
    return count(_BOOTS + random.Random(ballot).randrange(_BOOTS), _BOOTS)


def is_quorum(robots: Collection[str], electorates: Electorates) -> bool:
    """Say whether these hold most of each electorate. Half will do, with its first robot."""
    return all(
        2 * sum(name in robots for name in electorate) + (electorate[0] in robots) > len(electorate)
        for electorate in electorates
        if electorate
    )


def next_electorates(current: Electorates, present: tuple[str, ...]) -> Electorates:
    """Return the next step from electorates that are agreed, towards those who are present."""
    if len(current) > 1:
        return current[1:]
    return current if current == (present,) else (*current, present)
