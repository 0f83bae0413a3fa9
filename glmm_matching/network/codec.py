"""Messages as JSON text. A reader checks all that it reads against the dataclasses' types."""

import json
import zlib
from collections.abc import Callable
from dataclasses import MISSING, fields, is_dataclass
from enum import Enum
from functools import cache, partial
from types import UnionType
from typing import Any, TypeVar, Union, get_args, get_origin, get_type_hints

import numpy as np

from glmm_matching.arrays import Array
from glmm_matching.errors import BadMessageError
from glmm_matching.network.wave import LARGEST_NUMBER

FORMAT_VERSION = 1
_LONGEST_PACKET = 100_000

Message = TypeVar("Message")
Reader = Callable[[Any], Any]


def encode(message: object) -> str:
    """Return the message with its format version and its kind."""
    tag = {"version": FORMAT_VERSION, "kind": type(message).__name__.lower()}
    return json.dumps(tag | _named(message), default=_plain, separators=(",", ":"))


def decode(text: str, *kinds: type[Message]) -> Message:
    """Read a message of one of these kinds, or raise `BadMessageError`."""
    data = _parse(text)
    if data.get("version") != FORMAT_VERSION:
        raise BadMessageError("version")
    for kind in kinds:
        if data.get("kind") == kind.__name__.lower():
            return _read(data, kind)
    raise BadMessageError("form")


def encode_bare(message: object) -> str:
    """Return the fields alone, spaced for people to read."""
    return json.dumps(message, default=_plain)


def decode_bare(text: str, kind: type[Message]) -> Message:
    return _read(_parse(text), kind)


def pack(message: object) -> str:
    """Return the fields by position, without the defaults at the end. This is for the radio."""
    return _PACKER.encode([FORMAT_VERSION, message])


def unpack(text: str, kind: type[Message]) -> Message:
    data = _parse(text, list)
    if data[:1] != [FORMAT_VERSION]:
        raise BadMessageError("version")
    return _read(data[-1], kind)


def compress(message: object) -> bytes:
    # A small window and little memory make this several times cheaper for short messages.
    compressor = zlib.compressobj(wbits=12, memLevel=4)
    return compressor.compress(pack(message).encode()) + compressor.flush()


def decompress(data: bytes, kind: type[Message]) -> Message:
    try:
        text = zlib.decompressobj().decompress(data, _LONGEST_PACKET).decode()
    except (zlib.error, UnicodeDecodeError) as error:
        raise BadMessageError("form") from error
    return unpack(text, kind)


def _listed(value: Any) -> object:
    defaults = _defaults(type(value))  # type: ignore[arg-type]
    if defaults is None:
        return _plain(value)
    values = [getattr(value, name) for name in defaults]
    for default in reversed(defaults.values()):
        if type(values[-1]) is not type(default) or values[-1] != default:
            break
        values.pop()
    return values


_PACKER = json.JSONEncoder(default=_listed, separators=(",", ":"), check_circular=False)


@cache
def _defaults(kind: Any) -> dict[str, object] | None:
    if not is_dataclass(kind):
        return None
    return {
        field.name: field.default if field.default_factory is MISSING else field.default_factory()
        for field in fields(kind)
    }


def _plain(value: object) -> object:
    if isinstance(value, np.ndarray):
        return value.tolist()
    return value.value if isinstance(value, Enum) else _named(value)


def _named(record: Any) -> dict[str, object]:
    # Not `vars`, which also holds the cached properties.
    return {field.name: getattr(record, field.name) for field in fields(record)}


def _parse(text: str, form: type = dict) -> Any:
    try:
        return _expect(json.loads(text), form)
    except (ValueError, RecursionError) as error:
        raise BadMessageError("form") from error


def _read(data: Any, kind: Any) -> Any:
    try:
        return _reader(kind)(data)
    except BadMessageError:
        raise
    except (KeyError, TypeError, ValueError, OverflowError) as error:
        raise BadMessageError("form") from error


def _expect(value: Any, *types: type) -> Any:
    if type(value) not in types:
        raise BadMessageError("form")
    return value


def _number(value: Any, limit: float, *types: type) -> Any:
    if not abs(_expect(value, *types)) < limit:
        raise BadMessageError("value")
    return value


def _array(value: Any) -> Array:
    numbers = np.array(_expect(value, list), dtype=float)
    if numbers.ndim != 1 or not np.abs(numbers).max(initial=0) < LARGEST_NUMBER:
        raise BadMessageError("value")
    return numbers


@cache
def _reader(hint: Any) -> Reader:
    origin, arguments = get_origin(hint), get_args(hint)
    if hint == Array:
        return _array
    if hint is float:
        return lambda value: float(_number(value, LARGEST_NUMBER, int, float))
    if hint is int:
        return lambda value: _number(value, 2**53, int)
    if origin in (UnionType, Union):  # always `something | None`
        present = _reader(arguments[0])
        return lambda value: None if value is None else present(value)
    if origin is dict:
        entry = _reader(arguments[1])
        return lambda value: {key: entry(item) for key, item in _expect(value, dict).items()}
    if origin is tuple and arguments[-1] is ...:
        element = _reader(arguments[0])
        return lambda value: tuple(map(element, _expect(value, list)))
    if origin is tuple:
        parts = [_reader(argument) for argument in arguments]
        return lambda value: tuple(read(item) for read, item in zip(parts, value, strict=True))
    if issubclass(hint, Enum):
        return hint
    if isinstance(hint, type) and is_dataclass(hint):
        readers = {name: _reader(field) for name, field in get_type_hints(hint).items()}
        return partial(_record, hint, readers)
    return lambda value: _expect(value, hint)


def _record(kind: type, readers: dict[str, Reader], value: Any) -> Any:
    if type(value) is list:
        return kind(*[read(item) for read, item in zip(readers.values(), value, strict=False)])
    named = _expect(value, dict)
    return kind(**{name: read(named[name]) for name, read in readers.items() if name in named})
