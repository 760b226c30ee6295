"""What a folder's last result says of the rulings that have only words to go by."""

from collections.abc import Iterable, Mapping
from pathlib import Path

from qc.check.arguments import Arguments, load_arguments
from qc.check.evidence import Measured
from qc.check.records import tile_records
from qc.check.request import Request
from qc.formats.result_folder import last_result
from rules.errors import InputError
from rules.inspection import Decided, Ruling
from rules.result import FileRecord, TileRecord
from rules.rulings import Precedent, Precedents, has_words_alone


def precedents_in(
    folder: Path | None, measured: Measured, companions: Mapping[str, str], request: Request
) -> Precedents:
    """The findings that rulings settled last time. The result is read only if one needs it."""
    acts = (one.entry.act for one in measured.inspection.decided if one.standing == "in force")
    if folder is None or not any(isinstance(a, Ruling) and has_words_alone(a) for a in acts):
        return {}
    try:
        last = last_result(folder)
        options = load_arguments(folder).options
    except InputError:
        return {}
    same_files = (
        _as_text(options) == _as_text(Arguments.of((), (), request.options).options)
        and last.specs == request.spec.names
        and last.companions == companions
        and _checksums(last.inputs) == _checksums(measured.given.files)
        and all(map(_is_whole, measured.given.files))
        and _tiles(last.tiles) == _tiles(tile_records(measured.lot, measured.evidence))
        and _observations(last.decisions) == _observations(measured.inspection.decided)
    )
    return {own.decision: Precedent(own, same_files) for own in last.findings if own.decision}


def _is_whole(file: FileRecord) -> bool:
    """Whether a checksum covers all of an input. That of a folder, a VRT or a Shapefile cannot."""
    path = Path(file.path)
    if file.sha256 is None or path.suffix.lower() == ".vrt":
        return False
    beside = (own for own in path.parent.iterdir() if own != path)
    return not any(own.name.startswith(f"{path.stem}.") for own in beside)


def _as_text(options: Mapping[str, object]) -> dict[str, str]:
    return {key: str(value) for key, value in options.items()}


def _checksums(files: Iterable[FileRecord]) -> list[tuple[str, str | None]]:
    return [(file.path, file.sha256) for file in files]


def _tiles(tiles: Iterable[TileRecord]) -> list[object]:
    return [(tile.path, tile.sha256, tile.glance, tile.corners) for tile in tiles]


def _observations(decided: Iterable[Decided]) -> list[int]:
    """The entries in force that are evidence, and no ruling on it."""
    in_force = (one.entry for one in decided if one.standing == "in force")
    return [entry.number for entry in in_force if not isinstance(entry.act, Ruling)]
