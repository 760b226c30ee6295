"""ENVI rasters, which have any ending and no signature. The `.hdr` beside them tells."""

import re
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

_HEADER_BYTES = 64 << 10
_USUAL_SUFFIXES = ("", ".bin", ".dat", ".raw", ".envi")
# The bytes of a value, by the header's `data type`.
_BYTES = {1: 1, 2: 2, 3: 4, 4: 4, 5: 8, 6: 8, 9: 16, 12: 2, 13: 4, 14: 8, 15: 8}
_IMAGE_TYPES = (1, 12)  # unsigned 8 and 16 bit
_FIELD = re.compile(r"^\s*([a-z ]+?)\s*=\s*(\d{1,18})\s*$", re.MULTILINE)


@dataclass(frozen=True)
class EnviHeader:
    """What it says of the file of pixels."""

    size_bytes: int
    holds_heights: bool


def envi_header_of(path: Path) -> EnviHeader | None:
    """Other files may share the header's name, so one with a rare ending must have its size."""
    for name in (path.name, path.stem):
        for suffix in (".hdr", ".HDR"):
            with suppress(OSError, KeyError):
                header = _read(path.with_name(name + suffix))
                usual = path.suffix.lower() in _USUAL_SUFFIXES
                if usual or path.stat().st_size == header.size_bytes:
                    return header
    return None


def _read(path: Path) -> EnviHeader:
    """Raises `KeyError` for any other kind of `.hdr`."""
    with path.open("rb") as file:
        text = file.read(_HEADER_BYTES).decode("latin-1").lower()
    fields = {key: int(value) for key, value in _FIELD.findall(text)}
    values = fields["samples"] * fields["lines"] * fields["bands"]
    return EnviHeader(
        size_bytes=fields.get("header offset", 0) + values * _BYTES[fields["data type"]],
        holds_heights=fields["bands"] == 1 and fields["data type"] not in _IMAGE_TYPES,
    )
