"""Which scenario the fleet goes by, when its machines' files differ."""

from collections import Counter
from collections.abc import Mapping

from glmm_matching.matcher.config import MatcherConfig, is_of_targets
from glmm_matching.scenario.digests import Digests, differing_keys, target_digest
from glmm_matching.targets.edit_handler import remove_target
from glmm_matching.targets.lifecycle import TargetLifecycle

VITAL_KEYS = ("metric", "frame", "map", "preset")
"""A robot that differs in one of these would make the certificates false."""

_UNLISTED = ""
"""The digest of a target that no scenario lists any more, and that has ended."""


def held_by_most(files: Mapping[str, Digests], robots: int) -> dict[str, str]:
    """Return the digests that over half of the fleet's robots share."""
    counts = Counter(pair for file in files.values() for pair in file.items())
    return dict(pair for pair, count in counts.items() if 2 * count > robots)


def is_outvoted(own: Digests, files: Mapping[str, Digests], robots: int) -> bool:
    """Say whether most robots have another file than this, and one of them could lead."""
    most = held_by_most(files, robots)
    return bool(differing_keys(own, most)) and any(
        not differing_keys(file, most) for file in files.values()
    )


def fleet_settings(
    current: Digests, config: MatcherConfig, files: Mapping[str, Digests], robots: int
) -> dict[str, str]:
    """Return the digests that the fleet is to go by, under a matcher with this scenario.

    Each setting is the one that most robots have. The targets are this matcher's if the fleet is
    new, if it is a station's, or if most robots have the same.
    """
    own, most = config.settings, held_by_most(files, robots)
    counts = Counter(pair for file in (*files.values(), own) for pair in file.items())
    commonest = dict(pair for pair, _ in reversed(counts.most_common()))
    takes_own = not (current and config.over_edges) or most.get("targets") == own["targets"]
    settings = {**commonest, **current, **most}
    return {key: digest for key, digest in settings.items() if not is_of_targets(key)} | {
        key: digest for key, digest in (own if takes_own else current).items() if is_of_targets(key)
    }


def apply_targets(
    config: MatcherConfig, listed: Mapping[str, str], lifecycle: TargetLifecycle
) -> dict[str, str]:
    """Apply what differs between these targets and those that were listed before, by name.

    A target that has ended, or that an edit has added or changed, is left as it is.
    Return the new digests.
    """
    records = lifecycle.records
    digests = {target.name: target_digest(target) for target in config.targets}

    def is_as_listed(name: str) -> bool:
        return name in records and target_digest(records[name].target) == listed[name]

    for name in [name for name in listed if name not in digests]:
        if is_as_listed(name):
            remove_target(lifecycle, name, "the scenario no longer lists it")
        else:
            digests[name] = _UNLISTED
    lifecycle.put(
        [
            target
            for target in config.targets
            if listed.get(name := target.name) != digests[name]
            and (is_as_listed(name) if name in listed else name not in records)
        ]
    )
    return digests
