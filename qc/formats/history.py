"""A supplier's lots, in SQLite."""

import json
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import astuple, dataclass
from datetime import datetime
from pathlib import Path

from rules.errors import InputError
from rules.sampling.switching import PastLot
from rules.verdict import Verdict

_APPLICATION_ID = 0x4F514348  # "OQCH"
_FORMAT_VERSION = 1
_WAIT_S = 3
_TABLE = """
CREATE TABLE submissions (
    id INTEGER PRIMARY KEY, supplier TEXT NOT NULL,
    lot TEXT NOT NULL, submission INTEGER NOT NULL, checked TEXT NOT NULL, verdict TEXT NOT NULL,
    lot_size INTEGER NOT NULL, n INTEGER NOT NULL, ac INTEGER NOT NULL,
    nonconforming INTEGER NOT NULL, severity TEXT,
    seed INTEGER, tiles TEXT NOT NULL, fingerprint TEXT NOT NULL, checksums TEXT NOT NULL,
    UNIQUE (supplier, lot, submission)
)"""
_COLUMNS = (
    "supplier, lot, submission, checked, verdict, lot_size, n, ac, nonconforming, severity, "
    "seed, tiles, fingerprint, checksums"
)


@dataclass(frozen=True)
class HistoryEntry:
    """One submission, with what is needed to recognise it again."""

    supplier: str
    lot: PastLot
    seed: int | None
    tiles: frozenset[str]  # each tile's name and place
    fingerprint: str
    checksums: dict[str, str]  # of the inspected tiles


def read_history(path: Path, will_write: bool = False) -> list[HistoryEntry]:
    """All submissions, oldest first. With `will_write`, a lock is reported now and not later."""
    if not path.exists():
        if not path.parent.is_dir():
            raise InputError(f"The folder of the history file {path} does not exist.")
        return []
    with _transaction(path, will_write) as connection:
        if not _is_set_up(connection, path):
            return []
        rows = connection.execute(f"SELECT {_COLUMNS} FROM submissions ORDER BY id").fetchall()
    try:
        return [
            HistoryEntry(
                row[0],
                PastLot(
                    row[1], row[2], datetime.fromisoformat(row[3]), Verdict(row[4]), *row[5:10]
                ),
                row[10],
                frozenset(json.loads(row[11])),
                row[12],
                json.loads(row[13]),
            )
            for row in rows
        ]
    except (TypeError, ValueError) as error:
        raise InputError(f"The history file {path} is damaged: {error}.") from error


def record(path: Path, entry: HistoryEntry) -> None:
    """Add a submission. One that is there already is replaced only while it is incomplete."""
    name, submission, checked, *figures = astuple(entry.lot)
    row = (entry.supplier, name, submission, checked.isoformat(), *figures, entry.seed)
    row += (json.dumps(sorted(entry.tiles)), entry.fingerprint, json.dumps(entry.checksums))
    with _transaction(path, writing=True) as connection:
        if not _is_set_up(connection, path):
            connection.execute(_TABLE)
            connection.execute(f"PRAGMA application_id = {_APPLICATION_ID}")
            connection.execute(f"PRAGMA user_version = {_FORMAT_VERSION}")
        marks = ", ".join("?" * len(row))
        connection.execute(
            f"INSERT INTO submissions ({_COLUMNS}) VALUES ({marks}) "
            f"ON CONFLICT (supplier, lot, submission) DO UPDATE SET ({_COLUMNS}) = ({marks}) "
            "WHERE verdict = 'incomplete'",
            row * 2,
        )
        connection.execute("COMMIT")


@contextmanager
def _transaction(path: Path, writing: bool) -> Iterator[sqlite3.Connection]:
    """A transaction that is rolled back unless the block commits it."""
    try:
        with closing(sqlite3.connect(path, _WAIT_S, isolation_level=None)) as connection:
            connection.execute("BEGIN IMMEDIATE" if writing else "BEGIN")
            yield connection
    except sqlite3.Error as error:
        if "locked" in str(error):
            cause = "is locked by another program; close that and run again"
        else:
            cause = f"is damaged or cannot be used ({error}); it is left as it is"
        raise InputError(f"The history file {path} {cause}.") from error


def _is_set_up(connection: sqlite3.Connection, path: Path) -> bool:
    """False for an empty database. Anything but that or a sound history is an error."""

    def pragma(name: str) -> object:
        return connection.execute(f"PRAGMA {name}").fetchone()[0]

    if (problem := pragma("quick_check")) != "ok":
        raise sqlite3.DatabaseError(problem)
    if pragma("application_id") != _APPLICATION_ID:
        # SQLite takes a file of one byte for an empty database.
        if pragma("schema_version") or 0 < path.stat().st_size < 512:
            raise InputError(f"{path} is not an orthoqc history; it is left as it is.")
        return False
    if (version := pragma("user_version")) != _FORMAT_VERSION:
        raise InputError(f"{path} has format version {version}; upgrade orthoqc to open it.")
    return True
