"""Text for RViz, whose font has nothing but ASCII, and which neither wraps nor avoids overlap."""

import unicodedata
from collections.abc import Hashable, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Area = tuple[float, float, float, float]
"""The centre of a box, and its half sides."""

SPACE = 0.25
"""The width of a space. All widths are in units of the text's height."""

_WIDTHS = {
    **dict.fromkeys("fijlrtI!'(),-./:;[]|", 0.27),
    **dict.fromkeys("ABCDEFGHKNOPQRSTUVXYZw&", 0.63),
    **dict.fromkeys("mMW%@", 0.8),
    " ": SPACE,
}
_USUAL_WIDTH = 0.49
_SPELLINGS = (
    "ß:ss æ:ae œ:oe ø:o ł:l đ:d ð:d þ:th ı:i –:- —:- ‘:' ’:' “:\" ”:\" ×:x "
    "а:a б:b в:v г:g д:d е:e ж:zh з:z и:i к:k л:l м:m н:n о:o п:p р:r с:s т:t у:u ф:f х:kh "
    "ц:ts ч:ch ш:sh щ:shch ъ: ы:y ь: э:e ю:yu я:ya і:i є:ye"
)
_PLAIN = dict(pair.split(":") for pair in _SPELLINGS.split())
_DIRECTIONS = ((0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (-1, 1), (1, -1), (-1, -1))
_RINGS = 4
_HEADINGS = np.tile([complex(*way) / abs(complex(*way)) for way in _DIRECTIONS], _RINGS)


@lru_cache(maxsize=4096)
def readable(text: str) -> str:
    """Return the text on one line in ASCII: `Süd` is `Sud`."""
    letters = unicodedata.normalize("NFKD", " ".join(text.split()))
    return "".join(_plain(letter) for letter in letters if not unicodedata.combining(letter))


def _plain(letter: str) -> str:
    if " " <= letter <= "~":
        return letter
    plain = _PLAIN.get(letter.lower())
    if plain is None:
        # Unicode spells out Greek letters, kana and the parts of Hangul.
        name = unicodedata.name(letter, "")
        if " LETTER " not in name and not name.startswith("HANGUL"):
            return f"<{ord(letter):X}>"
        plain = name.split()[-1].lower()
    return plain.capitalize() if letter.isupper() else plain


def width(text: str) -> float:
    """Return an estimate that errs on the wide side."""
    return sum(_WIDTHS.get(letter, _USUAL_WIDTH) for letter in text)


def shortened(text: str, room: float) -> str:
    """Return the text without as much of its middle as is too wide: names differ at the end."""
    kept, short = min(len(text), int(room / SPACE) + 1), text
    while width(short) > room and kept > 1:
        kept -= 1
        short = f"{text[: kept // 2]}..{text[-((kept + 1) // 2) :]}"
    return short


def wrapped(text: str, room: float) -> list[str]:
    lines: list[str] = []
    for word in readable(text).split():
        if lines and width(lines[-1]) + SPACE + width(word) <= room:
            lines[-1] += f" {word}"
        else:
            lines.append(shortened(word, room))
    return lines


class Label(NamedTuple):
    key: Hashable
    text: str
    x: float
    y: float
    reach: float
    """Half the side of the thing that it names."""
    shunned: complex = 0j
    """The direction in which a line leaves that thing."""


class Spot(NamedTuple):
    x: float
    y: float
    is_far: bool
    """Too far from its thing to do without a line to it."""


class Placer:
    """Puts each label where it covers neither another label nor anything that has one."""

    def __init__(self, height: float, reserved: Sequence[Area]) -> None:
        """Labels keep out of the `reserved` areas if they can."""
        self._height, self._reserved = height, np.array(reserved)
        self._slots: dict[Hashable, int] = {}

    def place(self, labels: Sequence[Label]) -> dict[Hashable, Spot]:
        """Return the labels' centres. One that finds no room is left out."""
        taken = np.empty((2 * len(labels), 4))
        count = len(labels)
        for index, label in enumerate(labels):
            taken[index] = label.x, label.y, label.reach, label.reach
        before, self._slots, spots = self._slots, {}, {}
        for label in labels:
            boxes = np.array(list(self._boxes(label)))
            is_free = _misses(boxes, taken[:count])
            is_off_line = (_HEADINGS.conj() * label.shunned).real <= abs(label.shunned) / 2
            for is_better in (_misses(boxes, self._reserved), is_off_line):
                if (is_free & is_better)[: len(_DIRECTIONS)].any():
                    is_free &= is_better
            slot = before.get(label.key, 0)
            # A label that is well placed stays, so that it does not hop about.
            if slot >= len(_DIRECTIONS) or not is_free[slot]:
                slot = int(is_free.argmax())
            if is_free[slot]:
                taken[count], count = boxes[slot], count + 1
                self._slots[label.key] = slot
                x, y = boxes[slot, :2].tolist()
                spots[label.key] = Spot(x, y, slot >= len(_DIRECTIONS))
        return spots

    def _boxes(self, label: Label) -> Iterator[Area]:
        """Yield the label's slots, the nearest first."""
        across, up = (width(label.text) + SPACE) * self._height / 2, self._height / 2
        for ring in range(_RINGS):
            away = label.reach + (0.1 + 1.05 * ring) * self._height
            for dx, dy in _DIRECTIONS:
                yield label.x + dx * (away + across), label.y + dy * (away + up), across, up


def _misses(areas: NDArray[np.float64], others: NDArray[np.float64]) -> NDArray[np.bool_]:
    apart = np.abs(areas[:, None, :2] - others[:, :2])
    is_apart = np.asarray((apart >= areas[:, None, 2:] + others[:, 2:]).any(axis=2))
    return np.asarray(is_apart.all(axis=1))
