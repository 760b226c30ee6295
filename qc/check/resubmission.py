"""What earlier submissions of a lot ask of this one: the tiles that failed are inspected again."""

from dataclasses import dataclass
from pathlib import Path

import shapely

from qc.formats.result_folder import has_result, last_result, load_result
from qc.formats.sample_export import SampleNote
from qc.lot import Lot, Submission
from rules.errors import InputError
from rules.result import Result
from rules.rework import failures
from rules.sampling.draw import labels_of
from rules.verdict import Verdict


@dataclass(frozen=True)
class Before:
    """Tiles are given by their labels in the draw."""

    failed: frozenset[str] = frozenset()
    rejected: bool = False

    def __or__(self, other: "Before") -> "Before":
        return Before(self.failed | other.failed, self.rejected or other.rejected)


def failed_tiles(result: Result) -> frozenset[str]:
    """The inspected tiles that a failure names or lies on, and those still to be seen again."""
    if result.verdict is Verdict.ACCEPTED:
        return frozenset()
    faults = failures(result.findings)
    named = {name for finding in faults for name in finding.subject.split(" / ")}
    paths = {tile.path for tile in result.tiles}
    boxes = [
        shapely.multipoints([place.bounds[:2], place.bounds[2:]]).envelope
        for finding in faults
        if finding.subject not in paths
        for place in finding.places
    ]
    places = shapely.STRtree(boxes)
    failed = set(result.sample.again if result.sample else ())
    for tile in result.tiles:
        frame = shapely.Polygon(tile.corners)
        if tile.path in named or (tile.inspected and places.query(frame, "intersects").size):
            failed.add(tile.path)
    labels = labels_of([tile.path for tile in result.tiles])
    return frozenset(labels[path] for path in failed & _worth_decoding(result))


def _worth_decoding(result: Result) -> set[str]:
    """A fault in the header of a tile outside the sample is looked for in every lot anyway."""
    unread = {own.subject for own in failures(result.findings) if own.rule == "format.readable"}
    return unread | {tile.path for tile in result.tiles if tile.inspected}


def _of_result(result: Result) -> Before:
    return Before(failed_tiles(result), result.verdict is Verdict.REJECTED)


def by_previous(folder: Path | None) -> Before:
    """By the result that `--previous` names."""
    return _of_result(load_result(folder)) if folder else Before()


def by_history(submission: Submission | None) -> Before:
    """By the earlier submissions of the same lot."""
    before = Before()
    if submission is None:
        return before
    for entry in submission.earlier:
        lot = entry.lot
        if lot.name == submission.name and lot.submission < submission.number:
            before |= Before(entry.failed, lot.verdict is Verdict.REJECTED)
    return before


def by_folder(out: Path | None, note: SampleNote | None, key: str, lot: Lot) -> Before:
    """By the result that this run replaces, if it was of the same tiles in another state."""
    noted = Before(frozenset(note.failed_before), note.rejected_before) if note else Before()
    if note and note.lot == key:
        return noted
    if out is None or not has_result(out):
        return Before()
    try:
        last = last_result(out)
    except InputError:
        return noted
    if last.verdict is Verdict.ACCEPTED or not _is_of(last, lot):
        return Before()
    return noted | _of_result(last)


def _is_of(result: Result, lot: Lot) -> bool:
    """Whether a result has mostly the same tiles, by name and roughly by place."""
    frames = {tile.name: tile.footprint for tile in lot.known.tiles}
    now = {label: frames[name] for name, label in labels_of(list(frames)).items()}
    labels = labels_of([tile.path for tile in result.tiles])
    same = 0
    for tile in result.tiles:
        if (label := labels[tile.path]) in now:
            unplaced = not (tile.corners and now[label])
            same += unplaced or shapely.Polygon(tile.corners).intersects(now[label])
    return 2 * same > max(len(now), len(result.tiles))
