"""Telling whether a file has changed, without reading it."""

import time
from pathlib import Path
from typing import NamedTuple


class Stamp(NamedTuple):
    """What the file system says of a file."""

    size: int
    modified_ns: int
    changed_ns: int
    inode: int


class Sighting(NamedTuple):
    """A file, its stamp, and when that was taken."""

    path: Path
    stamp: Stamp | None
    time_ns: int


def sight(path: Path) -> Sighting:
    """Look at a file now."""
    now = time.time_ns()
    return Sighting(path, stamp_of(path), now)


def stamp_of(path: Path) -> Stamp | None:
    """The file's stamp; None if it is gone."""
    try:
        status = path.stat()
    except OSError:
        return None
    return Stamp(status.st_size, status.st_mtime_ns, status.st_ctime_ns, status.st_ino)
