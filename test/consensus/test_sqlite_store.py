"""The store on a real disk: what it keeps, and what it refuses to touch."""

import sqlite3
from contextlib import closing

import pytest

from glmm_matching.consensus.messages import Entry, Snapshot
from glmm_matching.consensus.sqlite_store import SqliteStore
from glmm_matching.consensus.storage import Saved
from glmm_matching.errors import StoreError

SNAPSHOT = Snapshot((7, 3), 11, (0, (0, 0)), (("r1", "r2"),), "[1]")
OWNER = "r1'; DROP TABLE log; --/../é"


def entry(term, index, command="[]"):
    return Entry((7, index - 1), (term, index), 11, command)


def written(folder, *writes, owner=OWNER, fleet="site"):
    with closing(SqliteStore(folder, owner, fleet)) as store:
        saved = store.load()
        for write in writes:
            store.write(lambda write=write: write).result()
    return store.path if writes else saved


def test_it_gives_back_the_term_the_snapshot_and_the_entries_that_were_not_replaced(tmp_path):
    path = written(
        tmp_path / "new",
        Saved(7, False, None, (entry(7, 1),)),
        Saved(7, True, SNAPSHOT),
        Saved(7, True, None, (entry(7, 4), entry(7, 5), entry(7, 6))),
        Saved(9, True, None, (entry(9, 5),)),
    )
    assert path.parent == tmp_path / "new"
    assert written(tmp_path / "new") == Saved(9, True, SNAPSHOT, (entry(7, 4), entry(9, 5)))


def flip_a_bit(path):
    with closing(sqlite3.connect(path)) as database, database:
        (data,) = database.execute("SELECT data FROM snapshot").fetchone()
        database.execute(
            "UPDATE snapshot SET data = ?", (data[:9] + bytes([data[9] ^ 1]) + data[10:],)
        )


def execute(statement):
    def damage(path):
        with closing(sqlite3.connect(path)) as database, database:
            database.execute(statement)

    return damage


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (
            lambda path: path.write_bytes(b"not a database, but long enough to be read" * 9),
            "corrupt",
        ),
        (lambda path: path.write_bytes(path.read_bytes()[:5000]), "corrupt"),
        (flip_a_bit, "corrupt"),
        (execute("PRAGMA user_version = 2"), "has format 2; this release reads 1"),
        (execute("PRAGMA application_id = 1"), "some other program's"),
        (execute("UPDATE replica SET owner = 'r2'"), "belongs to r2 of the fleet 'site'"),
        (execute("UPDATE replica SET fleet = 'yard'"), "of the fleet 'yard'"),
    ],
)
def test_a_file_that_cannot_be_used_is_named_and_left_as_it_is(tmp_path, damage, cause):
    path = written(tmp_path, Saved(7, True, SNAPSHOT))
    damage(path)
    before = path.read_bytes()
    with pytest.raises(StoreError, match=cause) as refusal:
        written(tmp_path)
    assert str(path) in str(refusal.value)
    assert path.read_bytes() == before


def test_a_second_process_is_kept_out(tmp_path):
    with closing(SqliteStore(tmp_path, OWNER, "site")) as first:
        first.load()
        with pytest.raises(StoreError, match="in use by another process"):
            written(tmp_path)


def test_a_folder_that_cannot_be_written_to_is_named(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(StoreError, match="cannot be written: Not a directory"):
        written(tmp_path / "file" / "state")


def test_a_full_disk_fails_the_write_and_keeps_what_was_there(tmp_path):
    with closing(SqliteStore(tmp_path, OWNER, "site")) as store:
        store.load()
        store.write(lambda: Saved(7, True, SNAPSHOT)).result()
        store._database.execute("PRAGMA max_page_count = 1")
        large = entry(8, 4, "".join(map(str, range(20_000))))
        with pytest.raises(StoreError, match="cannot be written: database or disk is full"):
            store.write(lambda: Saved(8, True, None, (large,))).result()
    assert written(tmp_path) == Saved(7, True, SNAPSHOT)
