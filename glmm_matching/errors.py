"""The package's errors."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """Bad input. The message names the place and the cause."""


class StoreError(Exception):
    """A robot's store cannot be used. The message names the file and the cause."""


class NoAnswerError(Exception):
    """A running fleet was expected, and has not answered in time."""


class BadMessageError(ValueError):
    """A message that must be dropped. Its text is the reason, one word to count it by."""


def suggestion(word: str, known: Iterable[str]) -> str:
    """Return the end of an error message: the nearest known word, or else the choices."""
    by_folded = {choice.casefold(): choice for choice in known}
    nearest = difflib.get_close_matches(word.casefold(), by_folded, n=1)
    if nearest:
        return f"did you mean '{by_folded[nearest[0]]}'?"
    choices = list(by_folded.values())
    return "expected one of: " + ", ".join(choices[:12]) + (", ..." if len(choices) > 12 else "")
