"""Markdown tables of medians and 90th percentiles."""

import math
from collections.abc import Iterable

import numpy as np


def heading(*cells: str) -> None:
    print()
    row(*cells)
    row(*["---"] * len(cells))


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def percentile(values: Iterable[float], rank: float) -> float:
    """Take a value that occurred, since some may be infinite."""
    return float(np.percentile(list(values), rank, method="higher"))


def spread(values: Iterable[float], factor: float = 1.0) -> str:
    """Return 'median (90th percentile)'."""
    scaled = [factor * value for value in values]
    if math.isnan(scaled[0]):
        return ""
    return "{} ({})".format(*(figure(percentile(scaled, rank)) for rank in (50, 90)))


def figure(value: float) -> str:
    if value == math.inf:
        return "none"
    return f"{value:.0f}" if value >= 100 else f"{value:.1f}" if value >= 0.995 else f"{value:.2f}"
