"""Placing a lot in its supplier's history: new, resubmitted, or the same as before."""

import hashlib
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from qc.formats.checksum import glance_at, sha256_of
from qc.formats.history import HistoryEntry, read_history, record
from qc.runtime.workers import Workers
from qc.workflows.survey import Survey, Tile
from rules.errors import InputError
from rules.result import HistoryRecord, Result
from rules.sampling.draw import labels_of
from rules.sampling.iso_2859 import Severity
from rules.sampling.switching import PastLot, standing_after
from rules.sampling.terms import Sampling
from rules.specs.model import Contract
from rules.verdict import Verdict


@dataclass(frozen=True)
class Submission:
    """This delivery, as the history sees it."""

    path: Path
    supplier: str
    name: str
    number: int
    tiles: frozenset[str]
    fingerprint: str
    earlier: tuple[HistoryEntry, ...]
    repeats: HistoryEntry | None  # the same files were checked before

    def severity(self, terms: Sampling) -> Severity:
        """The severity that the user sets, that the lot had before, or that the rules give."""
        if chosen := terms.severity or (self.repeats.lot.severity if self.repeats else None):
            return chosen
        standing = standing_after(entry.lot for entry in self.earlier)
        severity = standing.next_severity(bool(terms.allow_reduced))
        if severity == "discontinued":
            raise InputError(
                f"{self.path}: five lots were rejected on tightened inspection, so ISO 2859-1 "
                "discontinues sampling. Once the supplier has acted, use --severity tightened."
            )
        return severity


def fingerprint_of(lot: Survey, workers: Workers) -> str:
    """A checksum of every tile's name and size and a glance at its content and world file."""
    labels = labels_of([tile.file.name for tile in lot.tiles])
    glances = workers.run(partial(_glance, tile) for tile in lot.tiles)
    lines = (
        f"{labels[t.file.name]} {glance}" for t, glance in zip(lot.tiles, glances, strict=True)
    )
    return hashlib.sha256("\n".join(sorted(lines)).encode()).hexdigest()


def _glance(tile: Tile) -> str:
    files = tile.file.path, tile.file.world_file, tile.file.prj
    return " ".join(glance_at(path) for path in files if path)


def identify_submission(
    path: Path, contract: Contract, lot: Survey, fingerprint: str, root: Path, workers: Workers
) -> Submission:
    """Look the lot up. Its name decides if it has one; otherwise its tiles do."""
    supplier = contract.producer or ""
    entries = tuple(e for e in read_history(path, will_write=True) if e.supplier == supplier)
    labels = labels_of([tile.file.name for tile in lot.tiles])
    tiles = frozenset(f"{labels[t.file.name]} {_place(t)}" for t in lot.tiles)
    paths = {labels[tile.file.name]: tile.file.path for tile in lot.tiles}

    def unchanged(entry: HistoryEntry) -> bool:
        if entry.fingerprint != fingerprint:
            return False
        with suppress(OSError):
            now = workers.run(partial(sha256_of, paths[label]) for label in entry.checksums)
            return list(now) == list(entry.checksums.values())
        return False

    latest = {entry.lot.name: entry for entry in entries}
    repeats = next(filter(unchanged, reversed(entries)), None)
    before = latest.get(contract.lot or "")
    if contract.lot is None:
        open_lots = (e for e in reversed(latest.values()) if e.lot.verdict is not Verdict.ACCEPTED)
        before = next(
            (e for e in open_lots if 2 * len(e.tiles & tiles) > len(e.tiles | tiles)), None
        )

    if repeats:
        name, number = repeats.lot.name, repeats.lot.submission
    elif before:
        # A lot that never got a verdict is still on its first submission.
        decided = before.lot.verdict is not Verdict.INCOMPLETE
        name, number = before.lot.name, before.lot.submission + decided
    else:
        free = (f"{root.name} ({count})" for count in range(2, len(latest) + 3))
        name, number = contract.lot or root.name, 1
        name = next(n for n in (name, *free) if n not in latest)
    return Submission(path, supplier, name, number, tiles, fingerprint, entries, repeats)


def _place(tile: Tile) -> str:
    """Roughly where a tile lies: a corrected georeferencing is still the same tile."""
    if (frame := tile.evidence.footprint) is None:
        return ""
    side = frame.length / 4
    return " ".join(f"{value / side + 0.17:.0f}" for value in frame.centroid.coords[0])


def enter_result(submission: Submission, result: Result, terms: Sampling) -> Result:
    """Record the verdict, and add the supplier's history to the result."""
    plan, inspected = result.plan, [tile for tile in result.tiles if tile.inspected]
    labels = labels_of([tile.path for tile in result.tiles])
    lot = PastLot(
        name=submission.name,
        submission=submission.number,
        checked=result.created,
        verdict=result.verdict,
        lot_size=len(result.tiles),
        n=len(inspected),
        ac=plan.ac if plan else 0,
        nonconforming=len(result.nonconforming),
        severity=plan.severity if plan else None,
    )
    checksums = {labels[tile.path]: tile.sha256 for tile in inspected if tile.sha256}
    seed = result.sample.seed if result.sample else None
    entry = HistoryEntry(
        submission.supplier, lot, seed, submission.tiles, submission.fingerprint, checksums
    )
    record(submission.path, entry)

    notes, before = list(result.notes), submission.repeats
    if before and before.lot.verdict is not Verdict.INCOMPLETE:
        notes.append(
            f"The same files were {before.lot.verdict} on {before.lot.checked:%Y-%m-%d}. "
            "The history keeps that verdict, and does not count the lot again."
        )
    elif submission.number > 1:
        notes.append(
            f"This is submission {submission.number} of the lot {submission.name}. "
            "The switching rules ignore resubmissions."
        )
    history = history_record(submission.path, submission.supplier, terms, lot)
    return result.model_copy(update={"history": history, "notes": tuple(notes)})


def history_record(
    path: Path, supplier: str, terms: Sampling, this: PastLot | None = None
) -> HistoryRecord:
    """A supplier's lots and standing, as the file has them now."""
    lots = tuple(entry.lot for entry in read_history(path) if entry.supplier == supplier)
    standing = standing_after(lots)
    return HistoryRecord(
        supplier=supplier,
        lot=this.name if this else None,
        submission=this.submission if this else None,
        lots=lots,
        score=standing.score,
        next_severity=standing.next_severity(bool(terms.allow_reduced)),
    )
