"""A cost matrix, and how its rows and columns meet a scenario's names."""

from collections.abc import Sequence
from dataclasses import dataclass

from glmm_matching.errors import InputError, suggestion
from glmm_matching.model.limits import MAX_COST
from glmm_matching.parsing.numerals import is_index
from glmm_matching.parsing.value import Value


@dataclass(frozen=True)
class Matrix:
    """Costs with one row for each robot, and the names where the file gives them."""

    place: str
    rows: list[Value]
    robots: list[Value] | None = None
    targets: list[Value] | None = None

    def by_name(self, robots: Sequence[str], targets: Sequence[str]) -> list[dict[str, float]]:
        """Return each robot's costs by target name."""
        if len(self.rows) != len(robots):
            raise InputError(f"{self.place}: {len(self.rows)} rows for {len(robots)} robots")
        row_names = _matched(self.robots, robots, "robot", self.place)
        column_names = _matched(self.targets, targets, "target", self.place)
        costs = {}
        for robot, row in zip(row_names, self.rows, strict=True):
            cells = row.items("a row of costs")
            if len(cells) != len(targets):
                raise row.error(f"{len(cells)} costs for {len(targets)} targets")
            numbers = [
                cell.number("a cost", -MAX_COST, MAX_COST, or_infinite=True) for cell in cells
            ]
            costs[robot] = dict(zip(column_names, numbers, strict=True))
        return [costs[robot] for robot in robots]


def _matched(given: list[Value] | None, known: Sequence[str], kind: str, place: str) -> list[str]:
    if given is None or _are_places_in_order([entry.name() for entry in given], known):
        return list(known)
    missing, names = dict.fromkeys(known), []
    by_folded = {name.casefold(): name for name in known}
    for entry in given:
        name = entry.name()
        if len(by_folded) == len(known):  # letter case tells no two names apart
            name = by_folded.get(name.casefold(), name)
        names.append(name)
        if name in missing:
            del missing[name]
        elif name in known:
            raise entry.error(f"the {kind} '{name}' is repeated")
        else:
            raise entry.error(f"unknown {kind} '{name}'; {suggestion(name, known)}")
    if missing:
        raise InputError(f"{place}: no costs for the {kind} '{next(iter(missing))}'")
    return names


def _are_places_in_order(labels: Sequence[str], known: Sequence[str]) -> bool:
    """Say whether the labels only number the rows or columns, as pandas does."""
    return len(labels) == len(known) and is_index(labels) and not any(map(str.isdigit, known))
