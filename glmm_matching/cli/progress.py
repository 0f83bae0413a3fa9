"""One live line on standard error, if that is a terminal."""

import math
import shutil
import sys
import time

_REDRAW_PERIOD = 0.08


class ProgressLine:
    """A line on standard error that is redrawn in place, and the messages above it."""

    def __init__(self) -> None:
        self._is_live = sys.stderr.isatty()
        self._drawn_at = -math.inf

    def show(self, line: str) -> None:
        if self._is_live and time.monotonic() - self._drawn_at >= _REDRAW_PERIOD:
            self._drawn_at = time.monotonic()
            self._draw(line[: shutil.get_terminal_size().columns - 1])

    def say(self, line: str) -> None:
        """Leave a line for good, terminal or not."""
        self.clear()
        print(f"glmm-matching: {line}", file=sys.stderr)

    def clear(self) -> None:
        if self._is_live:
            self._draw("")

    def __enter__(self) -> "ProgressLine":
        return self

    def __exit__(self, *exception: object) -> None:
        self.clear()

    def _draw(self, line: str) -> None:
        print(f"\r\x1b[K{line}", end="", file=sys.stderr, flush=True)
