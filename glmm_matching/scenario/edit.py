"""A change to a running fleet's targets. It comes over the network, so it never opens a file."""

from glmm_matching.model.edit import Edit
from glmm_matching.model.limits import MAX_TARGETS
from glmm_matching.parsing.value import Value
from glmm_matching.parsing.yaml_file import parse_yaml
from glmm_matching.scenario.places import listed, read_target, require_unique


def read_edit(text: str, needs_position: bool = True) -> Edit:
    """Read `{add: [targets], remove: [names]}` from YAML or JSON, or raise `InputError`."""
    document = parse_yaml(text, "edit")
    fields = document.mapping("an edit", ("add", "remove"))
    nothing = Value(None, document.place)
    added = listed(fields.get("add", nothing), "add")
    removed = fields.get("remove", nothing).items("remove")
    if not (added or removed):
        raise document.error("the edit is empty: give targets to 'add' or names to 'remove'")
    if (count := max(len(added), len(removed))) > MAX_TARGETS:
        raise document.error(f"{count} targets are more than the limit of {MAX_TARGETS}")

    targets = [read_target(entry, needs_position, needs_name=False) for entry in added]
    named = [(e, target.name) for e, target in zip(added, targets, strict=True) if target.name]
    require_unique([entry for entry, _ in named], [name for _, name in named], "target name")
    names = [entry.name() for entry in removed]
    require_unique(removed, names, "target name")
    going = set(names)
    for entry, name in named:
        if name in going:
            raise entry.error(f"'{name}' is both added and removed; to change it, only add it")
    return Edit(tuple(targets), tuple(names))
