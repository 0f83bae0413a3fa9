"""A replica's store as one SQLite file."""

import sqlite3
import zlib
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing
from pathlib import Path
from urllib.parse import quote

from glmm_matching.consensus.messages import Entry, Snapshot
from glmm_matching.consensus.storage import Saved
from glmm_matching.errors import BadMessageError, StoreError
from glmm_matching.network import codec

FORMAT_VERSION = 1

_APPLICATION = 0x474C4D4D
_SCHEMA = f"""
    BEGIN;
    PRAGMA application_id = {_APPLICATION};
    PRAGMA user_version = {FORMAT_VERSION};
    CREATE TABLE replica (owner TEXT, fleet TEXT, term INTEGER, remembers INTEGER);
    CREATE TABLE snapshot (data BLOB);
    CREATE TABLE log (position INTEGER PRIMARY KEY, data BLOB);
"""


class SqliteStore:
    """Keeps one machine's term, snapshot and log. It never writes to another's file."""

    def __init__(self, folder: str | Path, owner: str, fleet: str) -> None:
        """`owner` is a robot's name, or empty for a station."""
        name = quote(owner, safe="") if owner else "@station"
        self.path = Path(folder).expanduser().absolute() / f"{name}.sqlite3"
        self._owner, self._fleet = owner, fleet
        self._database: sqlite3.Connection | None = None
        self._writer = ThreadPoolExecutor(1, "store")

    def __str__(self) -> str:
        return f"the store {self.path}"

    def load(self) -> Saved:
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            saved = self._read() if self.path.exists() else None
            self._database = self._open(is_new=saved is None)
        except (OSError, sqlite3.Error) as error:
            raise self._error(error) from error
        return saved or Saved()

    def write(self, make: Callable[[], Saved]) -> "Future[int]":
        return self._writer.submit(self._write, make)

    def close(self) -> None:
        self._writer.shutdown()
        if self._database:
            self._database.close()

    def _read(self) -> Saved | None:
        """Return None for a file that has never been written to."""
        with closing(sqlite3.connect(f"{self.path.as_uri()}?mode=ro", 0.0, uri=True)) as database:

            def value(pragma: str) -> object:
                return database.execute(f"PRAGMA {pragma}").fetchone()[0]

            if not database.execute("SELECT * FROM sqlite_master").fetchone():
                return None
            if value("application_id") != _APPLICATION:
                raise StoreError(f"{self} is some other program's database")
            if (version := value("user_version")) != FORMAT_VERSION:
                raise StoreError(
                    f"{self} has format {version}; this release reads {FORMAT_VERSION}"
                )
            rows = database.execute("SELECT * FROM replica").fetchall()
            if value("quick_check") != "ok" or len(rows) != 1:
                raise StoreError(f"{self} is corrupt")
            owner, fleet, term, remembers = rows[0]
            if (owner, fleet) != (self._owner, self._fleet):
                whose = f"of the fleet '{fleet}'" if fleet else "of a fleet with no name"
                raise StoreError(f"{self} belongs to {owner or 'the station'} {whose}")
            snapshots = database.execute("SELECT data FROM snapshot").fetchall()
            entries = database.execute("SELECT data FROM log ORDER BY position").fetchall()
        try:
            return Saved(
                int(term),
                bool(remembers),
                codec.unpack(_text(snapshots[0][0]), Snapshot) if snapshots else None,
                tuple(codec.unpack(_text(data), Entry) for (data,) in entries),
            )
        except (BadMessageError, TypeError, ValueError, zlib.error) as error:
            raise StoreError(f"{self} is corrupt") from error

    def _open(self, is_new: bool) -> sqlite3.Connection:
        database = sqlite3.connect(self.path, 0.0, check_same_thread=False)
        try:
            # The lock keeps out a second process, and a write-ahead log needs one sync a write.
            database.execute("PRAGMA locking_mode = EXCLUSIVE")
            if is_new:
                database.execute("PRAGMA auto_vacuum = FULL")
            database.execute("PRAGMA journal_mode = WAL")
            database.execute("PRAGMA synchronous = FULL")
            database.execute("PRAGMA wal_autocheckpoint = 100")
            if is_new:
                database.executescript(_SCHEMA)
                row = self._owner, self._fleet
                database.execute("INSERT INTO replica VALUES (?, ?, 0, 0)", row)
            else:
                database.execute("BEGIN IMMEDIATE")  # fails now, if it cannot be written to
            database.commit()
        except sqlite3.Error:
            database.close()
            raise
        return database

    def _write(self, make: Callable[[], Saved]) -> int:
        saved, database = make(), self._database
        assert database is not None
        try:
            with database:
                row = saved.term, saved.remembers
                database.execute("UPDATE replica SET term = ?, remembers = ?", row)
                if saved.snapshot:
                    database.execute("DELETE FROM snapshot")
                    database.execute("DELETE FROM log")
                    database.execute("INSERT INTO snapshot VALUES (?)", (_blob(saved.snapshot),))
                for entry in saved.entries:
                    index = entry.version[1]
                    database.execute("DELETE FROM log WHERE position >= ?", (index,))
                    database.execute("INSERT INTO log VALUES (?, ?)", (index, _blob(entry)))
        except sqlite3.Error as error:
            raise self._error(error) from error
        return len(saved.snapshot.state) if saved.snapshot else 0

    def _error(self, error: Exception) -> StoreError:
        cause = error.strerror if isinstance(error, OSError) else str(error)
        if cause == "database is locked":
            return StoreError(f"{self} is in use by another process")
        if cause in ("file is not a database", "database disk image is malformed"):
            return StoreError(f"{self} is corrupt")
        return StoreError(f"{self} cannot be written: {cause}")


def _blob(record: Entry | Snapshot) -> bytes:
    # zlib's checksum also shows damage that SQLite would not notice.
    return zlib.compress(codec.pack(record).encode())


def _text(blob: bytes) -> str:
    return zlib.decompress(blob).decode()
