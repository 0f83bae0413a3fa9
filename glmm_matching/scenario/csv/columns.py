"""The columns that a table of robots or targets may have, from the model's declared keys."""

from dataclasses import dataclass
from functools import cache

from glmm_matching.model.keys import Form, Key, keys_of
from glmm_matching.model.limits import MAX_COORDINATE
from glmm_matching.model.scenario import RobotSpec
from glmm_matching.model.target import Target
from glmm_matching.scenario.reading import AXES, stop_keys

_TEXT = Key(Form.NAME, "A name.")
_AXIS = Key(Form.NUMBER, "A coordinate.", unit="m", bounds=(-MAX_COORDINATE, MAX_COORDINATE))
_BASIC = ("name", *AXES, "namespace", "heading", "range", "demand", "dwell")


@dataclass(frozen=True)
class Column:
    """A known column, which holds one key of a robot or target, or one key of its stop."""

    name: str
    key: Key
    stop: str = ""
    """The key that holds the stop, as `home` does for the column `home_x`."""

    @property
    def label(self) -> str:
        return f"{self.stop}_{self.name}" if self.stop else self.name

    @property
    def is_numeric(self) -> bool:
        return self.key.form in (Form.NUMBER, Form.WHOLE)

    @property
    def is_basic(self) -> bool:
        """Say whether the word surely means this key. A sheet may have a `priority` of its own."""
        return self.label in _BASIC


@cache
def known_columns(kind: str) -> dict[str, Column]:
    """Return the columns for a `robot` or a `target`, by their words as a header gives them."""
    axes = dict.fromkeys(AXES, _AXIS)
    own = {**keys_of(RobotSpec), "namespace": _TEXT} if kind == "robot" else keys_of(Target)
    columns = []
    for name, key in {"name": _TEXT, **axes, **own}.items():
        if key.form in (Form.STOP, Form.STOPS):
            columns += [Column(*inner, name) for inner in (axes | stop_keys(key.form)).items()]
        else:
            columns.append(Column(name, key))
    return {column.label.replace("_", " "): column for column in columns}
