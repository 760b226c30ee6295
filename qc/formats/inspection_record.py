"""`inspection.jsonl`: what inspectors decided, one entry a line. It is only ever appended to."""

import json
import os
from collections.abc import Callable
from pathlib import Path

from filelock import FileLock
from pydantic import ValidationError

from rules.errors import InputError
from rules.inspection import Entry

RECORD = "inspection.jsonl"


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
        if isinstance(data, dict) and (version := data.get("format_version", 1)) != 1:
            raise InputError(f"{path} has format version {version}; upgrade orthoqc to open it.")
        try:
            entries.append(Entry.model_validate(data))
        except ValidationError as error:
            raise InputError(f"{path}, line {line}: the entry is damaged; restore it.") from error
        if entries[-1].number != len(entries):
            raise InputError(f"{path}, line {line}: entry {len(entries)} is missing; restore it.")
    return entries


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
    return entry
