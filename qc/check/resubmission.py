"""Finding what went before a submission: the tiles that failed are inspected again."""

from pathlib import Path

import shapely

from qc.formats.inspection_record import read_record, record_id
from qc.formats.result_folder import has_result, last_result, load_result
from qc.lot import Lot, Submission
from rules.errors import InputError
from rules.result import Result
from rules.rework import failures
from rules.sampling.before import Before, FailedTile
from rules.sampling.draw import labels_of
from rules.verdict import Verdict


def after(result: Result) -> Before:
    """What a result leaves to the next submission."""
    if result.verdict is Verdict.ACCEPTED:
        return Before()
    if result.verdict is Verdict.INCOMPLETE:
        return result.before
    return result.before | Before(True, _failed_tiles(result))


def _failed_tiles(result: Result) -> tuple[FailedTile, ...]:
    """The tiles that a failure names or lies on.

    A fault in the header of a tile outside the sample is looked for in every lot anyway.
    """
    faults = failures(result.findings)
    labels = labels_of([tile.path for tile in result.tiles])
    rules: dict[str, list[str]] = {}
    for finding in faults:
        for name in finding.subject.split(" / "):
            rules.setdefault(name, []).append(finding.rule)
    elsewhere = (place for own in faults if own.subject not in labels for place in own.places)
    corners = ([place.bounds[:2], place.bounds[2:]] for place in elsewhere)
    places = shapely.STRtree([shapely.multipoints(own).envelope for own in corners])
    failed = []
    for tile in result.tiles:
        frame = shapely.Polygon(tile.corners)
        own_rules = tuple(dict.fromkeys(rules.get(tile.path, ())))
        if tile.inspected:
            again = bool(own_rules or places.query(frame, "intersects").size)
        else:
            again = bool({"format.readable", "accuracy.tile"} & set(own_rules))
        if again:
            centre = frame.centroid.coords[0] if tile.corners else None
            failed.append(FailedTile(labels[tile.path], own_rules, centre))
    return tuple(failed)


def by_previous(folder: Path | None) -> Before:
    """By the result that `--previous` names."""
    return after(load_result(folder)) if folder else Before()


def by_history(submission: Submission | None, out: Path | None) -> Before:
    """By the earlier submissions of the same lot, and by an inspector of these very files."""
    if submission is None:
        return Before()
    before = Before()
    for entry in submission.earlier:
        lot = entry.lot
        if lot.name != submission.name or lot.submission >= submission.number:
            continue
        if lot.verdict is Verdict.ACCEPTED:
            before = Before()
        elif lot.verdict is Verdict.REJECTED:
            before |= Before(True, entry.failed)
    same = submission.repeats
    if same and same.rejected_in not in (None, record_id(read_record(out) if out else ())):
        before |= Before(False, same.failed)  # that inspector's record is in another folder
    return before


def by_folder(out: Path | None, lot: Lot, attempt: str, seed: int) -> Before:
    """By the result that this run replaces, if that is of the same tiles.

    The same attempt made again, as after a decision in `review`, is no resubmission. A result of
    the first release names no attempt, so there the seed tells it.
    """
    try:
        last = last_result(out) if out and has_result(out) else None
    except InputError:
        last = None
    if last is None or not _is_of(last, lot):
        return Before()
    same_seed = last.sample is not None and last.sample.seed == seed
    repeated = last.attempt == attempt if last.attempt else same_seed
    return last.before if repeated else after(last)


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


def rules_failed_before(before: Before, lot: Lot) -> dict[str, tuple[str, ...]]:
    """For each tile of this lot that failed, by its name. A renamed one is known by its place."""
    if not before.failed:
        return {}
    tiles = lot.known.tiles
    names = {label: name for name, label in labels_of([tile.name for tile in tiles]).items()}
    frames = shapely.STRtree([tile.footprint for tile in tiles])
    found: dict[str, tuple[str, ...]] = {}
    for failed in before.failed:
        heirs = [names[failed.label]] if failed.label in names else []
        if not heirs and failed.centre:
            heirs = [
                tiles[i].name for i in frames.query(shapely.Point(failed.centre), "intersects")
            ]
        for name in heirs:
            found[name] = (*found.get(name, ()), *failed.rules)
    return found
