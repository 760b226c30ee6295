"""Evidence kept in the result folder, so that nothing unchanged is measured twice."""

import hashlib
import os
import zlib
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path

from pydantic import BaseModel, ValidationError

from qc.formats import atomic
from qc.formats.checksum import sha256_of
from qc.formats.stamp import Sighting, Stamp, stamp_of
from qc.runtime.code_version import evidence_version

# File systems count time in ticks of up to two seconds. A file that was stamped within a tick of
# its last change could change again and keep its stamp.
_TICK_NS = 2_000_000_000
_FASTEST = 1  # zlib's level
_NAME_DIGITS = 32


class _Label(BaseModel):
    """The first line of a file's entry: what it is valid for."""

    key: str
    sha256: str
    stamp: Stamp | None  # None: not to be trusted
    crc: int


class EvidenceCache:
    """A folder of entries. Without a folder, nothing is kept.

    An entry's `terms` are all that it depends on besides code and its own file. Their repr must
    be whole, and must name any other file by its checksum or its stamp.
    """

    def __init__(self, folder: Path | None) -> None:
        self._folder = folder
        self._used: set[Path] = set()

    @property
    def keeps(self) -> bool:
        """Whether anything is kept at all."""
        return self._folder is not None

    def holds(self, name: str, file: Sighting, terms: object) -> bool:
        """Whether a named entry was made from this very file, on these terms."""
        path = self._use("tiles", name)
        with suppress(OSError, ValidationError):
            line, _, content = path.read_bytes().partition(b"\n")
            label = _Label.model_validate_json(line)
            if label.key != _key(terms) or label.crc != zlib.crc32(content):
                return False
            if label.stamp is None or label.stamp != file.stamp:
                if sha256_of(file.path) != label.sha256:
                    return False
                if (stamp := _trusted_stamp(file)) is not None:
                    _write(path, label.model_copy(update={"stamp": stamp}), content)
            return stamp_of(file.path) == file.stamp
        return False

    def load(self, name: str) -> bytes | None:
        """The content of a named entry; None if it is gone or damaged."""
        with suppress(OSError, zlib.error):
            _, _, content = self._use("tiles", name).read_bytes().partition(b"\n")
            return zlib.decompress(content)
        return None

    def store(self, name: str, file: Sighting, sha256: str, terms: object, content: bytes) -> None:
        """Keep what was made from a file with this checksum."""
        packed = zlib.compress(content, _FASTEST)
        stamp = _trusted_stamp(file)
        label = _Label(key=_key(terms), sha256=sha256, stamp=stamp, crc=zlib.crc32(packed))
        _write(self._use("tiles", name), label, packed)

    def remembered(self, terms: object, make: Callable[[], bytes]) -> bytes:
        """Bytes that depend on their terms alone."""
        if not self.keeps:
            return make()
        path = self._use("derived", _key(terms))
        with suppress(OSError, zlib.error):
            return zlib.decompress(path.read_bytes())
        content = make()
        atomic.write_bytes(path, zlib.compress(content, _FASTEST))
        return content

    def prune(self, spared: Iterable[str]) -> None:
        """Drop whatever this run did not use, but for some named entries."""
        if self._folder is None:
            return
        for name in spared:
            self._use("tiles", name)
        for path in self._folder.glob("*/*.evidence"):
            if path not in self._used:
                path.unlink(missing_ok=True)
        self._used.clear()

    def _use(self, kind: str, name: str) -> Path:
        assert self._folder is not None
        digest = hashlib.sha256(name.encode()).hexdigest()[:_NAME_DIGITS]
        path = self._folder / kind / f"{digest}.evidence"
        self._used.add(path)
        return path


def _key(terms: object) -> str:
    return hashlib.sha256(ascii((evidence_version(), terms)).encode()).hexdigest()


def _write(path: Path, label: _Label, content: bytes) -> None:
    atomic.write_bytes(path, label.model_dump_json().encode() + b"\n" + content)


def _trusted_stamp(file: Sighting) -> Stamp | None:
    """The stamp, if it can vouch for the content. On Windows a program can set all of it."""
    if file.stamp is None or os.name == "nt":
        return None
    settled = file.time_ns - file.stamp.changed_ns > _TICK_NS
    return file.stamp if settled else None
