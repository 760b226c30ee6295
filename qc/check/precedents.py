"""Carrying over the rulings that have only words to go by, when those words have changed.

If a result folder's last check had the very same files and options, a finding with the same rule,
subject, value and limit is the same finding.
"""

from collections.abc import Iterable, Mapping
from pathlib import Path

from qc.check.arguments import Arguments, load_arguments
from qc.check.evidence import Measured
from qc.check.request import Request
from qc.formats.result_folder import last_result
from rules.errors import InputError
from rules.inspection import Decided, Ruling
from rules.result import FileRecord, Result
from rules.rulings import Precedents, has_words_alone


def precedents_in(
    folder: Path | None, measured: Measured, companions: Mapping[str, str], request: Request
) -> Precedents:
    """The findings that rulings settled in the folder's last result, if nothing has changed."""
    decided = measured.inspection.decided
    acts = (one.entry.act for one in decided if one.standing == "in force")
    if folder is None or not any(isinstance(a, Ruling) and has_words_alone(a) for a in acts):
        return {}
    try:
        last = last_result(folder)
        options = load_arguments(folder).options
    except InputError:
        return {}
    unchanged = (
        _as_text(options) == _as_text(Arguments.of((), (), request.options).options)
        and last.specs == request.spec.names
        and last.companions == companions
        and _checksums(last.inputs) == _checksums(measured.given.files)
        and _observations(last.decisions) == _observations(decided)
        and _tiles(last) == {tile.name: tile.sha256 for tile in measured.evidence.tiles}
    )
    return {own.decision: own for own in last.findings if own.decision} if unchanged else {}


def _as_text(options: Mapping[str, object]) -> dict[str, str]:
    return {key: str(value) for key, value in options.items()}


def _checksums(files: Iterable[FileRecord]) -> list[tuple[str, str | None]]:
    return [(file.path, file.sha256) for file in files]


def _tiles(result: Result) -> dict[str, str | None]:
    return {tile.path: tile.sha256 for tile in result.tiles}


def _observations(decided: Iterable[Decided]) -> list[int]:
    """The entries in force that are evidence, and no ruling on it."""
    in_force = (one.entry for one in decided if one.standing == "in force")
    return [entry.number for entry in in_force if not isinstance(entry.act, Ruling)]
