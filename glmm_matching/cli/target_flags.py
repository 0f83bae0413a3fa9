"""The flags of `add` and `change`: one for each key that a target declares."""

from argparse import ArgumentParser, Namespace

from glmm_matching.model.keys import Form, Key, keys_of
from glmm_matching.model.target import Target
from glmm_matching.parsing.value import Value
from glmm_matching.parsing.yaml_file import parse_yaml
from glmm_matching.scenario.heights import may_be_headings
from glmm_matching.scenario.reading import AXES, SEPARATORS, read_position

_UNITS = {"s": "SECONDS", "m": "METRES", "rad": "RADIANS", "m/s": "SPEED", "share": "SHARE"}
_METAVARS = {Form.NAMES: "NAMES", Form.SERVICE: "NAME", Form.NAME: "NAME", Form.WHOLE: "N"}
_HINTS = {
    Form.NAMES: " Separate names with commas, or repeat the flag.",
    Form.STOPS: " Give the flag once for each, as in: --then 20 4 dwell=5 work=unload",
}


def add_target_arguments(parser: ArgumentParser, needs_position: bool) -> None:
    count = None if needs_position else "?"
    parser.add_argument("name", metavar="NAME", help="the target's name")
    parser.add_argument("x", metavar="X", nargs=count, help="metres, in the fleet's frame")
    parser.add_argument("y", metavar="Y", nargs=count, help="likewise")
    parser.add_argument("z", metavar="Z", nargs="?", help="a height, likewise (default: 0)")
    group = parser.add_argument_group("a target's keys", "Numbers take units, as in 90deg or 2min.")
    for name, key in keys_of(Target).items():
        is_stop = key.form in (Form.STOP, Form.STOPS)
        group.add_argument(
            flag(name),
            action="append" if key.form in (Form.NAMES, Form.STOPS) else "store",
            nargs="+" if is_stop else None,
            metavar=("X Y", "KEY=VALUE") if is_stop else _metavar(key),
            help=key.description + _HINTS.get(key.form, ""),
        )


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def given_fields(options: Namespace) -> dict[str, Value]:
    """Return the arguments as a target's entries, each with its flag as the place for errors."""
    given = vars(options)
    fields = {"name": Value(options.name, "NAME")}
    fields |= {axis: Value(given[axis], axis.upper()) for axis in AXES if given[axis] is not None}
    position = read_position(Value(None, "X Y"), fields)
    if position and position[2] and options.heading is None and may_be_headings([position[2]]):
        fields["z"].warn(f"{options.z} is read as a height; for a heading, give --heading")
    for name, key in keys_of(Target).items():
        if given[name] is not None:
            fields[name] = _value(given[name], key.form, flag(name))
    return fields


def _metavar(key: Key) -> str:
    return _UNITS.get(key.unit) or _METAVARS.get(key.form, "VALUE")


def _value(given: str | list[str] | list[list[str]], form: Form, place: str) -> Value:
    if isinstance(given, str):
        return Value(given, place)
    if form is Form.STOPS:
        return Value([_stop(" ".join(words), place) for words in given], place)
    words = [str(word) for word in given]
    return _stop(" ".join(words), place) if form is Form.STOP else Value(",".join(words), place)


def _stop(text: str, place: str) -> Value:
    """Read `20 4 dwell=5`, or a stop as YAML has it."""
    if text.lstrip().startswith(("{", "[")):
        return parse_yaml(text, place)
    axes, fields = [], {}
    for word in SEPARATORS.sub(" ", text).split():
        name, has_value, value = word.partition("=")
        if not has_value:
            axes.append(Value(word, place))
        elif name in fields:
            raise Value(None, place).error(f"the key '{name}' is repeated")
        else:
            fields[name] = Value(value, place)
    return Value(({"position": Value(axes, place)} if axes else {}) | fields, place)
