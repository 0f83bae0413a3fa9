"""Spelling and measuring text for RViz, which has only ASCII letters and does not wrap lines."""

import unicodedata
from functools import lru_cache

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


@lru_cache(maxsize=4096)
def to_ascii(text: str) -> str:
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
    for word in to_ascii(text).split():
        if lines and width(lines[-1]) + SPACE + width(word) <= room:
            lines[-1] += f" {word}"
        else:
            lines.append(shortened(word, room))
    return lines
