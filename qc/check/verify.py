"""Telling whether a delivery is still the one that was judged."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from qc.formats.checksum import glance_at, sha256_if_readable
from qc.formats.delivery import RASTER_SUFFIXES, discover, name_in
from qc.formats.inspection_record import RECORD, checksum_of, read_record
from qc.formats.result_folder import load_result
from qc.runtime.workers import Workers
from rules.errors import InputError
from rules.result import FileRecord, Result


@dataclass(frozen=True)
class Verification:
    """What differs, as "changed", "missing" or "added" with a file's name."""

    differences: tuple[tuple[str, str], ...]
    files: int
    glanced: int  # tiles outside the sample, of which only the size and three parts are known


@dataclass(frozen=True)
class _Expected:
    """A file's checksum, and how it was taken. It is empty if the file could not be read."""

    checksum: str
    take: Callable[[Path], str] = sha256_if_readable


def verify(folder: Path, moved_to: Path | None, workers: Workers) -> Verification:
    """Compare a result with its delivery, which may have been moved."""
    result = load_result(folder)
    root = (moved_to or Path(result.root)).absolute()
    if not root.is_dir():
        raise InputError(f"The delivery is not at {root}; give its place with --delivery.")
    paths = _paths_now(result, root, folder)
    expected = _expected(result)
    known = {
        *expected,
        *(file.path for file in result.passed_over),
        *(_name_of(file, result) for file in result.inputs),
    }
    differences = [("added", name) for name in paths if name not in known]
    with workers.progress("Verifying", len(expected), " files") as advance:
        tasks = (partial(own.take, paths.get(name, root / name)) for name, own in expected.items())
        for (name, before), now in zip(expected.items(), workers.run(tasks), strict=True):
            if now != before.checksum:
                differences.append(("changed" if now else "missing", name))
            advance(1)
    if checksum_of(read_record(folder)) != result.record_sha256:
        differences.append(("changed", RECORD))
    glanced = sum(tile.sha256 is None for tile in result.tiles)
    return Verification(tuple(sorted(differences)), len(expected), glanced)


def _expected(result: Result) -> dict[str, _Expected]:
    """The delivery's files, and the inputs outside it that are still there."""
    expected = {}
    for tile in result.tiles:
        if tile.sha256:
            expected[tile.path] = _Expected(tile.sha256)
        else:
            expected[tile.path] = _Expected(tile.glance or "", glance_at)
    for name, sha256 in result.companions.items():
        expected[name] = _Expected(sha256)
    for file in result.inputs:
        path = Path(file.path)
        if file.sha256 and (path.is_relative_to(result.root) or path.exists()):
            expected[_name_of(file, result)] = _Expected(file.sha256)
    return expected


def _name_of(file: FileRecord, result: Result) -> str:
    """An input's path from the delivery's root, if it lay there."""
    path = Path(file.path)
    return name_in(Path(result.root), path) if path.is_relative_to(result.root) else file.path


def _paths_now(result: Result, root: Path, folder: Path) -> dict[str, Path]:
    """The files that the same search finds today."""
    searched = [root / name for name in result.paths if (root / name).exists()]
    if not searched:
        return {}
    no_tiles = []
    for file in result.inputs:
        path = Path(file.path)
        if file.sha256 is None or path.suffix.lower() in RASTER_SUFFIXES:
            moved = path.is_relative_to(result.root)
            no_tiles.append(root / path.relative_to(result.root) if moved else path)
    delivery = discover(searched, folder, no_tiles)
    files = *(file.path for file in delivery.files), *delivery.companions
    return {name_in(root, path): path for path in files}
