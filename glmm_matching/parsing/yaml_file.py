"""YAML as a tree of entries, within limits."""

import json
import re
from collections.abc import Iterator
from pathlib import Path

import yaml

from glmm_matching.errors import InputError
from glmm_matching.model.limits import MAX_YAML_BYTES, MAX_YAML_DEPTH, MAX_YAML_VALUES
from glmm_matching.parsing.text import read_text
from glmm_matching.parsing.value import NULLS, Value

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_TEXT_TAG = "tag:yaml.org,2002:str"
_HARMLESS_TAG = re.compile(r"!|tag:yaml\.org,2002:(str|int|float|bool|seq|map|null)")
_SURROGATES = re.compile(r"(?<!\\)\\ud[89ab][0-9a-f]{2}\\ud[c-f][0-9a-f]{2}", re.IGNORECASE)
_SLIPS = (
    (r"\s*//", "a comment starts with #, not with //"),
    (r" *\xa0|[^#\"']*:\xa0", "this line has a no-break space; type a plain one"),
)


def read_yaml(path: Path) -> Value:
    return parse_yaml(read_text(path, MAX_YAML_BYTES, has_comments=True), str(path))


def parse_yaml(text: str, source: str) -> Value:
    """Read YAML or JSON. `source` names it in messages."""
    if len(text) > MAX_YAML_BYTES:
        raise InputError(f"{source}: is larger than the limit of {MAX_YAML_BYTES >> 20} MiB")
    if text.lstrip().startswith("{"):  # JSON escapes an emoji in two halves, which YAML refuses
        text = _SURROGATES.sub(lambda pair: json.loads(f'"{pair[0]}"'), text)
    try:
        return _Builder(source, yaml.parse(text, _LOADER)).document()
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line if error.problem_mark else 0
        line, cause = _slip(text, line) or (line, error.problem)
        raise InputError(f"{source}:{line + 1}: not valid YAML: {cause}") from error
    except yaml.reader.ReaderError as error:
        line = text.count("\n", 0, text.find(chr(error.character))) + 1
        raise InputError(f"{source}:{line}: not valid YAML: {error.reason}") from error
    except UnicodeError as error:
        raise InputError(f"{source}: is not valid Unicode") from error


def _slip(text: str, line: int) -> tuple[int, str] | None:
    """Return the line and the cause of a slip that the parser, which stopped here, names badly."""
    lines = text.split("\n")[: line + 1]
    if re.match(r" *\t", lines[-1]):
        return line, "indent with spaces, not tabs"
    for number, each in enumerate(lines):
        for pattern, cause in _SLIPS:
            if re.match(pattern, each):
                return number, cause
    return None


class _Builder:
    """Works on the parser's events, so that it can stop at a limit before the file's end."""

    def __init__(self, source: str, events: Iterator[yaml.Event]) -> None:
        self._source = source
        self._events = events
        self._anchors: dict[str | None, tuple[Value, int]] = {}
        self._values = 0

    def document(self) -> Value:
        documents = [
            self._build(next(self._events), depth=1)
            for event in self._events
            if isinstance(event, yaml.DocumentStartEvent)
        ]
        filled = [document for document in documents if document.value is not None]
        if not filled:
            raise InputError(f"{self._source}: is empty")
        if len(filled) > 1:
            raise filled[1].error("a second YAML document starts here; a file holds one scenario")
        return filled[0]

    def _build(self, event: yaml.Event, depth: int) -> Value:
        assert isinstance(event, yaml.NodeEvent)
        place = f"{self._source}:{event.start_mark.line + 1 if event.start_mark else 1}"
        if depth > MAX_YAML_DEPTH:
            raise InputError(f"{place}: nested deeper than the limit of {MAX_YAML_DEPTH}")
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise InputError(f"{place}: *{event.anchor} names no finished anchor above it")
            entry, size = self._anchors[event.anchor]
            self._count(size, place)
            return entry

        if (tag := getattr(event, "tag", None)) and not _HARMLESS_TAG.fullmatch(tag):
            raise InputError(f"{place}: the tag {tag} is not supported")
        before = self._values
        self._count(1, place)
        if isinstance(event, yaml.ScalarEvent):
            is_null = not event.style and event.value in NULLS and tag != _TEXT_TAG
            entry = Value(None if is_null else event.value, place)
        elif isinstance(event, yaml.SequenceStartEvent):
            entry = Value(list(self._children(depth)), place)
        else:
            entry = Value(self._mapping(self._children(depth)), place)
        if event.anchor:
            self._anchors[event.anchor] = (entry, self._values - before)
        return entry

    def _children(self, depth: int) -> Iterator[Value]:
        while not isinstance(event := next(self._events), yaml.CollectionEndEvent):
            yield self._build(event, depth + 1)

    def _mapping(self, children: Iterator[Value]) -> dict[str, Value]:
        own: dict[str, Value] = {}
        for key, value in zip(children, children, strict=True):
            name = key.text("a key").strip()
            if name in own:
                raise key.error(f"the key '{name}' is repeated; it is also at {own[name].place}")
            own[name] = Value(value.value, key.place)
        if "<<" not in own:
            return own
        merged = own.pop("<<")
        for source in merged.value if isinstance(merged.value, list) else [merged]:
            if not isinstance(source.value, dict):
                raise merged.error("'<<' merges mappings only")
            taken = set(map(str.lower, own))
            own = {
                key: item for key, item in source.value.items() if key.lower() not in taken
            } | own
        return own

    def _count(self, values: int, place: str) -> None:
        self._values += values
        if self._values > MAX_YAML_VALUES:
            raise InputError(
                f"{place}: more than the limit of {MAX_YAML_VALUES} values, aliases expanded"
            )
