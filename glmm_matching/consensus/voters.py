"""Whose majority counts, and how the voters change."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

from glmm_matching.consensus.messages import Vote, Voters


@dataclass(frozen=True)
class Rules:
    """How a server counts."""

    sees_all: bool = False
    """It has a link to every voter, so without storage it counts among those that are present."""
    patience: float = 0.0
    """Seconds to wait for all members, before the first entry is written without some."""


@dataclass(frozen=True)
class Attendance:
    """Who is there, as the caller sees it."""

    members: tuple[str, ...]
    """All that belong, present or not."""
    present: Mapping[str, int]
    """Names and boot numbers. Those that are not members yet count only between histories."""
    is_complete: bool = True
    """No vote is on its way."""
    is_whole: bool = False
    """There is nobody else to wait for."""
    absent_are_off: bool = False
    """Those that are missing may be taken to be switched off, and not just out of reach."""


def is_quorum(names: Collection[str], voters: Voters) -> bool:
    """Say whether these are most of each set of voters. Half will do, with the first of them."""
    return bool(voters) and all(
        2 * sum(name in names for name in each) + (each[0] in names) > len(each)
        for each in voters
        if each
    )


def is_durable(votes: Mapping[str, Vote], members: tuple[str, ...]) -> bool:
    """Say whether an entry must be on most disks to be committed: whether that can be done."""
    lacking = {name for name, vote in votes.items() if vote.stored is None}
    return len(lacking) < len(votes) and is_quorum(set(members) - lacking, (members,))


def next_voters(current: Voters, wanted: tuple[str, ...]) -> Voters:
    """Return the next step of Raft's joint consensus, from voters that are committed."""
    if len(current) > 1:
        return current[1:]
    return current if current == (wanted,) else (*current, wanted)
