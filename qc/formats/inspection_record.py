"""`inspection.jsonl`: what inspectors decided, one entry a line. It is only ever appended to."""

import hashlib
import json
import os
from collections.abc import Callable, Sequence
from pathlib import Path

from filelock import FileLock
from pydantic import ValidationError

from qc.formats import atomic
from rules.errors import InputError
from rules.inspection import Entry

RECORD, _COUNT = "inspection.jsonl", ".inspection.count"


def read_record(folder: Path) -> list[Entry]:
    """The entries, oldest first. A line cut short by a crash was never confirmed: it is skipped."""
    path, entries = folder / RECORD, list[Entry]()
    for line, text in enumerate(path.read_bytes().splitlines() if path.exists() else (), 1):
        try:
            data = json.loads(text.decode("utf-8-sig"))
        except (ValueError, RecursionError):
            if not text.rstrip().endswith(b'"}'):
                continue
            data = None
        if isinstance(data, dict) and (version := data.get("format_version", 1)) not in (1, 2):
            raise InputError(f"{path} has format version {version}; upgrade orthoqc to open it.")
        try:
            entries.append(Entry.model_validate(data))
        except ValidationError as error:
            raise InputError(f"{path}, line {line}: the entry is damaged; restore it.") from error
        if entries[-1].number != len(entries):
            raise InputError(f"{path}, line {line}: entry {len(entries)} is missing; restore it.")
    count = folder / _COUNT
    if count.exists() and len(entries) < int(count.read_text() or 0):
        raise InputError(f"{path} has lost entries; restore it, or start anew with another --out.")
    return entries


def checksum_of(entries: Sequence[Entry]) -> str | None:
    """The SHA-256 of some entries; None if there are none."""
    lines = "".join(f"{entry.model_dump_json(exclude_defaults=True)}\n" for entry in entries)
    return hashlib.sha256(lines.encode()).hexdigest() if entries else None


def append_entry(folder: Path, numbered: Callable[[int], Entry]) -> Entry:
    """Add the next entry, and return only when it is on the disk."""
    with FileLock(folder / ".inspection.lock"):
        entry = numbered(len(read_record(folder)) + 1)
        with (folder / RECORD).open("ab+") as file:
            file.seek(max(file.tell() - 1, 0))
            torn = file.read(1) not in (b"", b"\n")
            file.write(b"\n" * torn + entry.model_dump_json().encode() + b"\n")
            file.flush()
            os.fsync(file.fileno())
        atomic.write_text(folder / _COUNT, str(entry.number))
    return entry
