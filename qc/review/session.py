"""One sitting of an inspector: saving each decision, and keeping the result up to date."""

import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime
from pathlib import Path
from typing import Self

from qc.formats.inspection_record import append_entry, read_record
from qc.workflows.check import Checked, run_request
from qc.workflows.decisions import Grounds
from qc.workflows.request import load_request
from rules.errors import InputError
from rules.inspection import VISUAL_RULE, Act, Entry, Look, Measurement, Ruling, Withdrawal


class Session:
    """A decision is on the disk before it is confirmed. The lot is then checked again, from the
    cache and in the background, so that the verdict comes about in the one way it ever does.
    """

    def __init__(
        self, folder: Path, checkpoints: Path | None, inspector: str, progress: bool = False
    ) -> None:
        self.folder, self.inspector = folder, inspector
        self._request = load_request(folder)
        if checkpoints:
            self._request.options["checkpoints"] = str(checkpoints.absolute())
        self.checked: Checked = run_request(self._request, folder, progress=progress, refresh=True)
        # The page shows the tiles as they were at the start, so decisions are tied to those.
        self.first = self.checked
        self.grounds = Grounds(self.first.undecided, self.first.root)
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
        checksums, basis = self.grounds.state_of(act)
        if not (basis or isinstance(act, Withdrawal)):
            raise InputError("That is on no tile of the lot.")
        entry = append_entry(
            self.folder,
            lambda number: Entry(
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

    def _refuse_unfounded(self, act: Act, comment: str) -> None:
        match act:
            case Ruling() if act.rule == VISUAL_RULE and act.outcome != "waive":
                raise InputError("Judge the tile's factors instead.")
            case Ruling() if not any(map(act.concerns, self.checked.unsettled)):
                raise InputError("There is no such finding to decide; reload the page.")
            case Ruling(outcome="waive") if not comment:
                raise InputError("A waiver needs a reason.")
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
                self.checked, self.problem = (
                    run_request(self._request, self.folder, refresh=True),
                    None,
                )
            except Exception as error:  # shown on the page; the decisions themselves are safe
                self.problem = f"The decisions are saved, but the verdict is out of date: {error}"
            self._done = wanted
