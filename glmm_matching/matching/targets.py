"""Names for targets that arrive as bare positions."""

import hashlib
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import count

from glmm_matching.scenario.model import Point, Target


def identify(
    positions: Sequence[Point], old: Sequence[Target], reserved: Iterable[str]
) -> tuple[Target, ...]:
    """Return targets at these positions. Names, demands and forbidden pairs stay with a target.

    A position that is unchanged is the same target. If as many others went as came, they have
    moved, in order. If not, those that came are new, and get names that are not `reserved`.
    """
    at: dict[Point | None, list[Target]] = defaultdict(list)
    for target in old:
        at[target.position].append(target)
    kept = [at[position].pop(0) if at[position] else None for position in positions]
    stayed = {target.name for target in kept if target}
    gone = [target for target in old if target.name not in stayed]

    taken = {*reserved, *(target.name for target in old)}
    fresh = (Target(f"t{number}", None) for number in count(1) if f"t{number}" not in taken)
    others = iter(gone) if len(gone) == len(positions) - len(stayed) else fresh
    return tuple(
        target or replace(next(others), position=position)
        for target, position in zip(kept, positions, strict=True)
    )


def digest(targets: Sequence[Target]) -> str:
    return hashlib.sha256(repr(tuple(targets)).encode()).hexdigest()[:12]
