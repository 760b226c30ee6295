"""Telling whether a file has changed, without reading it."""

from pathlib import Path
from typing import NamedTuple


class Stamp(NamedTuple):
    """What the file system says of a file."""

    size: int
    modified_ns: int
    changed_ns: int
    inode: int


def stamp_of(path: Path) -> Stamp | None:
    """The file's stamp; None if it is gone."""
    try:
        status = path.stat()
    except OSError:
        return None
    return Stamp(status.st_size, status.st_mtime_ns, status.st_ctime_ns, status.st_ino)
