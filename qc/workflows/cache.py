"""Evidence kept in the result folder, so that an unchanged tile is never decoded twice."""

import hashlib
import os
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path

from pydantic import BaseModel, ConfigDict, ValidationError

from qc.formats import atomic
from qc.formats.checksum import sha256_of
from qc.formats.stamp import Stamp, stamp_of
from qc.runtime.code_version import code_version
from qc.runtime.workers import Workers
from qc.workflows.scanning import Reading, read_tiles
from qc.workflows.survey import Tile

# File systems count time in ticks of up to two seconds. A file that was stamped within a tick of
# its last change could change again and keep its stamp.
_TICK_NS = 2_000_000_000
_MASK_SUFFIXES = (".msk", ".MSK")


class _Label(BaseModel):
    """The first line of an entry: what it is valid for."""

    key: str
    sha256: str
    stamp: Stamp | None  # None: not to be trusted
    crc: int


class _Content(BaseModel):
    model_config = ConfigDict(ser_json_bytes="base64", val_json_bytes="base64")

    reading: Reading


class EvidenceCache:
    """A folder of entries. Without a folder, nothing is kept."""

    def __init__(self, folder: Path | None) -> None:
        self._folder = folder
        self._used: set[Path] = set()

    def readings(self, tiles: Sequence[Tile], workers: Workers) -> Iterator[Reading]:
        """The reading of each tile, in order: from the cache, or else made now and kept."""
        if self._folder is None:
            yield from read_tiles(tiles, workers)
            return
        keys = list(workers.run(partial(_key, tile) for tile in tiles))
        kept = list(
            workers.run(partial(self._holds, t, k) for t, k in zip(tiles, keys, strict=True))
        )
        fresh = read_tiles([t for t, held in zip(tiles, kept, strict=True) if not held], workers)
        for tile, key, held in zip(tiles, keys, kept, strict=True):
            if held and (reading := self._load(tile)):
                yield reading
            else:
                [reading] = read_tiles([tile], workers) if held else [next(fresh)]
                self._store(tile, key, reading)
                yield reading
        fresh.close()

    def remembered(self, what: object, make: Callable[[], bytes]) -> bytes:
        """Bytes that depend only on `what`, whose repr must name every input by its checksum."""
        if self._folder is None:
            return make()
        path = self._path("derived", f"{code_version()} {what!r}")
        self._used.add(path)
        with suppress(OSError, zlib.error):
            return zlib.decompress(path.read_bytes())
        atomic.write_bytes(path, zlib.compress(content := make(), 1))
        return content

    def prune(self, tiles: Sequence[Tile]) -> None:
        """Drop the entries of tiles that have left the lot, and whatever this run did not use."""
        if self._folder:
            wanted = self._used | {self._path("tiles", tile.file.name) for tile in tiles}
            for path in self._folder.glob("*/*.evidence"):
                if path not in wanted:
                    path.unlink(missing_ok=True)
            self._used.clear()

    def _path(self, kind: str, name: str) -> Path:
        assert self._folder is not None
        return self._folder / kind / f"{hashlib.sha256(name.encode()).hexdigest()[:32]}.evidence"

    def _holds(self, tile: Tile, key: str) -> bool:
        path = self._path("tiles", tile.file.name)
        with suppress(OSError, ValidationError):
            line, _, content = path.read_bytes().partition(b"\n")
            label = _Label.model_validate_json(line)
            if label.key != key or label.crc != zlib.crc32(content):
                return False
            if label.stamp is None or label.stamp != tile.stamp:
                if sha256_of(tile.file.path) != label.sha256:
                    return False
                if (stamp := _trusted_stamp(tile)) is not None:
                    _write(path, label.model_copy(update={"stamp": stamp}), content)
            return stamp_of(tile.file.path) == tile.stamp
        return False

    def _load(self, tile: Tile) -> Reading | None:
        with suppress(OSError, zlib.error, ValidationError):
            content = self._path("tiles", tile.file.name).read_bytes().partition(b"\n")[2]
            return _Content.model_validate_json(zlib.decompress(content)).reading
        return None

    def _store(self, tile: Tile, key: str, reading: Reading) -> None:
        # A failure may be the network's or the disk's, so it is never kept.
        if reading.sha256 and reading.failure is None:
            content = zlib.compress(_Content(reading=reading).model_dump_json().encode(), 1)
            stamp, crc = _trusted_stamp(tile), zlib.crc32(content)
            label = _Label(key=key, sha256=reading.sha256, stamp=stamp, crc=crc)
            _write(self._path("tiles", tile.file.name), label, content)


def _write(path: Path, label: _Label, content: bytes) -> None:
    atomic.write_bytes(path, label.model_dump_json().encode() + b"\n" + content)


def _trusted_stamp(tile: Tile) -> Stamp | None:
    """The stamp, if it can vouch for the content. On Windows a program can set all of it."""
    if tile.stamp is None or os.name == "nt":
        return None
    return tile.stamp if tile.stamped_ns - tile.stamp.changed_ns > _TICK_NS else None


def _key(tile: Tile) -> str:
    """Everything besides the file's own bytes that its evidence depends on."""
    parts: list[object] = [code_version()]
    if header := tile.evidence.known_header:
        parts += [header.bands, header.nodata, header.has_mask, header.pixel_size_m]
        for suffix in (*_MASK_SUFFIXES, ".aux.xml"):
            with suppress(OSError):
                parts.append(sha256_of(tile.file.path.with_name(tile.file.path.name + suffix)))
    return hashlib.sha256(repr(parts).encode()).hexdigest()
