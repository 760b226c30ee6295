"""File checksums."""

import hashlib
from pathlib import Path

_GLANCE_BYTES = 1 << 16


def sha256_of(path: Path) -> str:
    """The SHA-256 of a file, read in pieces."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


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
