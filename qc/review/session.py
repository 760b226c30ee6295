"""One sitting of an inspector: saving each decision, and keeping the result up to date."""

import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime
from pathlib import Path
from typing import Self

from qc.check.arguments import load_arguments
from qc.check.steps import check_with
from qc.formats.inspection_record import append_entry, read_record
from rules.errors import InputError
from rules.inspection import VISUAL_RULE, Act, Entry, Look, Measurement, Ruling, Withdrawal
from rules.rulings import concerns, ruled_on


class Session:
    """A decision is on the disk before it is confirmed. The lot is then checked again, from the
    cache and in the background, so that the verdict comes about in the one way it ever does.
    """

    def __init__(
        self, folder: Path, checkpoints: Path | None, inspector: str, progress: bool = False
    ) -> None:
        self.folder, self.inspector = folder, inspector
        self._arguments = load_arguments(folder)
        if checkpoints:
            self._arguments.options["checkpoints"] = str(checkpoints.absolute())
        self.checked = check_with(self._arguments, folder, progress=progress, refresh=True)
        # The page shows the tiles as they were at the start, so decisions are tied to those.
        self.first = self.checked
        self.grounds = self.first.measured.inspection.grounds
        self.problem: str | None = None
        self._asked = self._done = 0
        self._lock, self._background = threading.Lock(), ThreadPoolExecutor(1)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._background.shutdown()

    @property
    def busy(self) -> bool:
        """Whether the verdict has yet to follow the last decision."""
        return self._done < self._asked

    def decide(self, inspector: str, act: Act, comment: str) -> Entry:
        """Record a decision, or raise `InputError` if it cannot stand."""
        self._refuse_unfounded(act, comment.strip())
        if isinstance(act, Ruling):
            act = self._with_its_finding(act)
        checksums, basis = self.grounds.state_of(act)
        if not (basis or isinstance(act, Withdrawal)):
            raise InputError("That is on no tile of the lot.")
        entry = append_entry(
            self.folder,
            lambda number: Entry(
                format_version=2 if isinstance(act, Ruling) else 1,
                number=number,
                time=datetime.now(UTC).replace(microsecond=0),
                inspector=inspector,
                act=act,
                comment=comment,
                checksums=checksums,
                basis=basis,
            ),
        )
        with self._lock:
            self._asked += 1
        self._background.submit(self._catch_up)
        return entry

    def _with_its_finding(self, ruling: Ruling) -> Ruling:
        """The page names a finding by the words that it showed. What it rests on is added here."""
        as_shown = ruling.model_copy(update={"on": None})
        for finding in self.checked.unsettled:
            if concerns(as_shown, finding):
                return ruling.model_copy(
                    update={"on": ruled_on(finding), "message": finding.message}
                )
        raise InputError("There is no such finding to decide; reload the page.")

    def _refuse_unfounded(self, act: Act, comment: str) -> None:
        match act:
            case Ruling() if act.rule == VISUAL_RULE and act.outcome != "waive":
                raise InputError("Judge the tile's factors instead.")
            case Ruling(outcome="waive") if not comment:
                raise InputError("A waiver needs a reason.")
            case Ruling(outcome="document") if not comment:
                raise InputError("Name the document, with its date or number, in the comment.")
            case Look() if not all(tile.inspected for tile in self.grounds.tiles_of(act)):
                raise InputError("That tile is outside the sample.")
            case Measurement() if act.id not in self.grounds.points:
                raise InputError(f"There is no point '{act.id}' to measure.")
            case Measurement(position=None) if not comment:
                raise InputError("Skipping a point needs a reason.")
            case Withdrawal() if not 0 < act.number <= len(read_record(self.folder)):
                raise InputError(f"There is no entry {act.number}.")

    def _catch_up(self) -> None:
        if (wanted := self._asked) > self._done:
            try:
                self.checked = check_with(self._arguments, self.folder, refresh=True)
                self.problem = None
            except Exception as error:  # shown on the page; the decisions themselves are safe
                self.problem = f"The decisions are saved, but the verdict is out of date: {error}"
            self._done = wanted
