"""File checksums."""

import hashlib
from pathlib import Path

_GLANCE_BYTES = 1 << 16
_PIECE_BYTES = 4 << 20  # between two pieces, a thread must wait for the interpreter's lock


def sha256_of(path: Path) -> str:
    """The SHA-256 of a file, read in pieces."""
    digest = hashlib.sha256()
    with path.open("rb", buffering=0) as file:
        piece = memoryview(bytearray(min(path.stat().st_size + 1, _PIECE_BYTES)))
        while count := file.readinto(piece):
            digest.update(piece[:count])
    return digest.hexdigest()


def sha256_if_readable(path: Path) -> str:
    """The same, or an empty string if the file cannot be read."""
    try:
        return sha256_of(path)
    except OSError:
        return ""


def glance_at(path: Path) -> str:
    """A quick checksum of a file's size, start, middle and end. Empty if it cannot be read."""
    try:
        with path.open("rb") as file:
            size = file.seek(0, 2)
            digest = hashlib.sha256(str(size).encode())
            for offset in (0, size // 2, max(size - _GLANCE_BYTES, 0)):
                file.seek(offset)
                digest.update(file.read(_GLANCE_BYTES))
    except OSError:
        return ""
    return digest.hexdigest()
