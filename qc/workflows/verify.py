"""Telling whether a delivery is still the one that was judged."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from qc.formats.checksum import glance_at, sha256_of
from qc.formats.delivery import RASTER_SUFFIXES, Delivery, discover, name_in
from qc.formats.inspection_record import RECORD, checksum_of, read_record
from qc.formats.result_folder import load_result
from qc.runtime.workers import Workers
from rules.errors import InputError
from rules.result import Result


@dataclass(frozen=True)
class Verification:
    """What differs, as "changed", "missing" or "added" with a file's name."""

    differences: tuple[tuple[str, str], ...]
    files: int
    glanced: int  # tiles outside the sample, of which only the size and three parts are known


def companion_checksums(delivery: Delivery, workers: Workers) -> dict[str, str]:
    """The checksum of each world file, mask and metadata file."""
    sums = workers.run(partial(_checksum, path) for path in delivery.companions)
    return {
        name_in(delivery.root, path): sha256
        for path, sha256 in zip(delivery.companions, sums, strict=True)
    }


def _checksum(path: Path) -> str:
    with suppress(OSError):
        return sha256_of(path)
    return ""


def verify(folder: Path, moved_to: Path | None, workers: Workers) -> Verification:
    """Compare a result with its delivery, which may have been moved."""
    result = load_result(folder)
    root = (moved_to or Path(result.root)).absolute()
    if not root.is_dir():
        raise InputError(f"The delivery is not at {root}; give its place with --delivery.")
    paths = _paths_now(result, root, folder)
    expected: dict[str, tuple[Callable[[Path], str], str | None]] = {
        tile.path: (_checksum, tile.sha256) if tile.sha256 else (glance_at, tile.glance)
        for tile in result.tiles
    }
    expected |= {name: (_checksum, sha256) for name, sha256 in result.companions.items()}
    known = {file.path for file in result.passed_over}
    for file in result.inputs:
        inside = Path(file.path).is_relative_to(result.root)
        name = name_in(Path(result.root), Path(file.path)) if inside else file.path
        known.add(name)
        if file.sha256 and (inside or Path(name).exists()):
            expected[name] = _checksum, file.sha256

    differences = [("added", name) for name in paths if name not in expected and name not in known]
    with workers.progress("Verifying", len(expected), " files") as advance:
        tasks = (partial(how, paths.get(name, root / name)) for name, (how, _) in expected.items())
        for (name, (_, before)), now in zip(expected.items(), workers.run(tasks), strict=True):
            if now != (before or ""):
                differences.append(("changed" if now else "missing", name))
            advance(1)
    if checksum_of(read_record(folder)) != result.record_sha256:
        differences.append(("changed", RECORD))
    glanced = sum(tile.sha256 is None for tile in result.tiles)
    return Verification(tuple(sorted(differences)), len(expected), glanced)


def _paths_now(result: Result, root: Path, folder: Path) -> dict[str, Path]:
    """The files that the same search finds today."""
    searched: Sequence[Path] = [root / name for name in result.paths if (root / name).exists()]
    if not searched:
        return {}
    inside = (
        Path(file.path)
        for file in result.inputs
        if file.sha256 is None or Path(file.path).suffix.lower() in RASTER_SUFFIXES
    )
    aside = [
        root / p.relative_to(result.root) if p.is_relative_to(result.root) else p for p in inside
    ]
    delivery = discover(searched, folder, aside)
    files = *(file.path for file in delivery.files), *delivery.companions
    return {name_in(root, path): path for path in files}
