"""The combinations of a target's keys that a fleet cannot take, from a file or from an edit."""

from glmm_matching.errors import InputError
from glmm_matching.maps.check import check_stops
from glmm_matching.maps.grid import load_map
from glmm_matching.model.keys import keys_of
from glmm_matching.model.target import Target

_PAPER_KEYS = ("heading",)
_IN_WORDS = {"demand": "a demand above 1", "dwell": "a dwell"}


def check_target(target: Target, preset: str, map_path: str = "") -> None:
    """Raise `InputError` if a running fleet cannot take this new or changed target."""
    what = f"target '{target.name}'"
    if cause := conflict(target):
        raise InputError(f"{what} {cause}")
    if preset == "paper" and (cause := beyond_paper_preset(target)):
        raise InputError(f"the paper preset cannot take {cause}, which {what} has")
    if map_path:
        check_stops(load_map(map_path), target, what)


def conflict(target: Target) -> str:
    """Say which of the target's keys do not go together, as the rest of a sentence about it."""
    if target.then and target.demand > 1:
        return "has 'then' and a demand above 1, but more stops are for one robot alone"
    if target.then and not target.position:
        return "has 'then', so it needs a position of its own as the first stop"
    if target.robots and len(target.robots) < target.demand:
        return f"wants {target.demand} robots, but its 'robots' allows only {len(target.robots)}"
    return ""


def beyond_paper_preset(target: Target) -> str:
    """Name a key that the paper's problem, one robot to each target for good, has no place for."""
    given = [
        name
        for name in keys_of(Target)
        if name not in _PAPER_KEYS and getattr(target, name) != getattr(Target, name)
    ]
    # The last, since `work`, `then` and `repeat` bring a dwell with them.
    return _IN_WORDS.get(given[-1], f"the key '{given[-1]}'") if given else ""
