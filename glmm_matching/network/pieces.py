"""Long texts travel in pieces, so that no message needs more than a few packets to arrive.

A long text is replaced by a reference. Whoever receives one asks its sender for the pieces that
it lacks, again and again, until it has them all.
"""

import hashlib
import math
import re
from collections import OrderedDict
from collections.abc import Iterable
from dataclasses import dataclass, field

from glmm_matching.errors import BadMessageError
from glmm_matching.network.link import SILENCE, Link

PIECE = 3000
"""Characters. Compressed, that is about one packet of 1,400 bytes, and at most three."""

_REFERENCE = re.compile(r"#[0-9a-f]{12}/([1-9]\d{0,3})")
_MOST_UNASKED = 8
_WINDOW = 24
"""Pieces that are asked for at once."""
_TEXTS_KEPT = 64
_CHARACTERS_KEPT = 8_000_000
_MOST_DOWNLOADS = 64


@dataclass(frozen=True)
class Piece:
    """One part of a long text."""

    reference: str
    index: int
    text: str


@dataclass(frozen=True)
class PieceRequest:
    """Asks for some parts of a long text."""

    reference: str
    indices: tuple[int, ...]


@dataclass
class _Download:
    """A long text of which some pieces are missing."""

    count: int
    source: Link
    progressed_at: float
    asked_at: float
    asked: set[int] = field(default_factory=set)
    pieces: dict[int, str] = field(default_factory=dict)


class PieceExchange:
    """The long texts that a node has lately sent or received, and those that it is fetching."""

    def __init__(self) -> None:
        self._texts: OrderedDict[str, str] = OrderedDict()
        self._references: dict[str, str] = {}
        self._downloads: dict[str, _Download] = {}

    @property
    def is_busy(self) -> bool:
        return bool(self._downloads)

    def is_fetching(self, reference: str) -> bool:
        return reference in self._downloads

    def shorten(self, text: str) -> str:
        """Return the text itself if it is short, and else a reference to it."""
        if len(text) <= PIECE:
            return text
        reference = self._references.get(text) or _reference_to(text)
        self._keep(reference, text)
        return reference

    def unasked(self, short: str) -> list[Piece]:
        """Return the pieces to send along with a reference. Few are not worth a round trip."""
        count = _count(short) if short in self._texts else 0
        return self.answer([PieceRequest(short, tuple(range(count)))] * (count <= _MOST_UNASKED))

    def resolve(self, short: str, source: Link, now: float) -> str | None:
        """Return the whole text, or start to fetch it and return None."""
        if not short.startswith("#"):
            return short
        if short not in self._texts:
            self._download(short, source, now)
        return self._texts.get(short)

    def answer(self, requests: Iterable[PieceRequest]) -> list[Piece]:
        return [
            Piece(request.reference, index, text[index * PIECE : (index + 1) * PIECE])
            for request in requests
            if (text := self._texts.get(request.reference))
            for index in request.indices[:_WINDOW]
            if 0 <= index * PIECE < len(text)
        ]

    def take(self, piece: Piece, source: Link, now: float) -> bool:
        """Keep a piece, and say whether its text is now whole."""
        reference = piece.reference
        download = None if reference in self._texts else self._download(reference, source, now)
        if download is None or not 0 <= piece.index < download.count:
            return False
        download.pieces[piece.index], download.progressed_at = piece.text, now
        download.asked.discard(piece.index)
        if len(download.pieces) < download.count:
            return False
        del self._downloads[reference]
        text = "".join(download.pieces[index] for index in range(download.count))
        if _reference_to(text) != reference:
            raise BadMessageError("value")
        self._keep(reference, text)
        return True

    def requests(self, link: Link, pace: float, now: float) -> tuple[PieceRequest, ...]:
        """Return what to ask for on this link. A slower `pace` asks for less at once."""
        requests = []
        for reference, download in list(self._downloads.items()):
            patience = 0.4 + 2 * (download.source.delay or 0.0)
            if now - download.progressed_at > 4 * (SILENCE + patience):
                del self._downloads[reference]
            elif download.source is link and (
                now - max(download.asked_at, download.progressed_at) > patience
                or (download.count > _MOST_UNASKED and not download.asked)
            ):
                missing = [k for k in range(download.count) if k not in download.pieces]
                wanted = missing[: max(int(_WINDOW / pace), 2)]
                download.asked, download.asked_at = set(wanted), now
                requests.append(PieceRequest(reference, tuple(wanted)))
        return tuple(requests)

    def _download(self, reference: str, source: Link, now: float) -> _Download | None:
        if reference not in self._downloads and len(self._downloads) < _MOST_DOWNLOADS:
            self._downloads[reference] = _Download(_count(reference), source, now, now)
        download = self._downloads.get(reference)
        if download and now - download.progressed_at > SILENCE:
            download.source = source
        return download

    def _keep(self, reference: str, text: str) -> None:
        self._texts[reference], self._references[text] = text, reference
        self._texts.move_to_end(reference)
        texts = self._texts
        while len(texts) > 2 and (
            len(texts) > _TEXTS_KEPT or sum(map(len, texts.values())) > _CHARACTERS_KEPT
        ):
            del self._references[texts.popitem(last=False)[1]]


def _reference_to(text: str) -> str:
    digest = hashlib.sha256(text.encode(errors="replace")).hexdigest()
    return f"#{digest[:12]}/{math.ceil(len(text) / PIECE)}"


def _count(reference: str) -> int:
    if match := _REFERENCE.fullmatch(reference):
        return int(match[1])
    raise BadMessageError("form")
