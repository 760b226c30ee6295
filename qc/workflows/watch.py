"""On-line quality control: checking tiles as they land in a folder."""

import time
from collections.abc import Callable, Generator
from dataclasses import dataclass, replace
from pathlib import Path

from qc.formats.delivery import Delivery, TileFile
from qc.formats.result_folder import claim, load_result
from qc.formats.stamp import Stamp, stamp_of
from qc.runtime.workers import Workers
from qc.workflows.check import Inspection, find_delivery, inspect, publish, read_inputs, survey_of
from qc.workflows.conclude import Provenance
from qc.workflows.request import REQUEST
from qc.workflows.sampling import Selection
from qc.workflows.settings import Settings
from qc.workflows.side_files import with_side_files
from qc.workflows.supplier import history_record
from qc.workflows.survey import Tile, open_tiles
from rules.errors import InputError
from rules.evidence.tile import ReadFailure, TileEvidence
from rules.findings import Status
from rules.result import Result

# A copy that has stalled looks like a truncated file, so damage is believed only after this many
# settling times.
PATIENCE = 6
_ARRIVING = ReadFailure("The file is still being written.", damaged=False)

State = tuple[Stamp | None, ...]


@dataclass
class _Seen:
    """A file's state with its side files, since when, and what is known of that state."""

    state: State
    since: float
    opened: Tile | None = None
    damaged: bool = False


class Watcher:
    """Looks at a folder, and brings the result up to date when it has changed.

    It polls, because network shares send no notice of changes. Time is measured here and never
    read from the files, whose server may have another clock.
    """

    def __init__(
        self,
        folder: Path,
        out: Path,
        settings: Settings,
        workers: Workers,
        settle_s: float,
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self._folder, self._out, self._settings, self._workers = folder, out, settings, workers
        self._settle_s, self._clock = settle_s, clock
        self._seen: dict[str, _Seen] = {}
        self._reported: object = None
        self._latest: tuple[Result, dict[str, bytes]] | None = None
        self.waiting = False

    def poll(self) -> Result | None:
        """Look once. Returns the new result, or None if nothing has changed."""
        now, delivery = (
            self._clock(),
            find_delivery([self._folder], self._out, self._settings.inputs),
        )
        states = {file.name: _state(file) for file in delivery.files}
        self._seen = {
            name: seen
            if (seen := self._seen.get(name)) and seen.state == state
            else _Seen(state, now)
            for name, state in states.items()
        }
        ready = self._ready(now)
        settings, records = with_side_files(self._settings, delivery)
        situation = {name: states[name] if name in ready else None for name in states}, records
        self.waiting = len(ready) < len(states)
        if situation == self._reported:
            return None

        result, pictures = self._inspect(
            delivery, ready, settings, Provenance(delivery, tuple(records), ())
        )
        for finding in result.findings:
            if finding.rule == "format.readable" and finding.status is Status.FAIL:
                self._seen[finding.subject].damaged = True
        if self._ready(now) != ready:
            return self.poll()
        publish(self._out, result, pictures)
        self._reported, self._latest = situation, (result, pictures)
        return result

    def close(self) -> Result | None:
        """Mark the last result as final."""
        if self._latest is None:
            return None
        result = self._latest[0].model_copy(update={"live": False})
        publish(self._out, result, self._latest[1])
        return result

    def _ready(self, now: float) -> set[str]:
        return {
            name
            for name, seen in self._seen.items()
            if now - seen.since >= self._settle_s * (PATIENCE if seen.damaged else 1)
        }

    def _inspect(
        self, delivery: Delivery, ready: set[str], settings: Settings, provenance: Provenance
    ) -> tuple[Result, dict[str, bytes]]:
        new = [f for f in delivery.files if f.name in ready and not self._seen[f.name].opened]
        for tile in open_tiles(new, settings.inputs, self._workers):
            self._seen[tile.file.name].opened = tile
        lot = survey_of(
            [
                (self._seen[file.name].opened if file.name in ready else None)
                or Tile(file, None, 0, TileEvidence(file.name, failure=_ARRIVING))
                for file in delivery.files
            ],
            settings,
            self._workers,
        )
        terms = settings.sampling
        notes = ("watch inspects every tile, so the sampling plan is not used.",) * terms.has_plan
        inspection = Inspection(
            settings,
            Selection(lot, notes=notes),
            *read_inputs(lot, settings.inputs, self._workers, growing=True),
            replace(provenance, passed_over=lot.passed_over),
            self._workers,
            self._out,
        )
        earlier = settings.inputs.previous
        checked = inspect(inspection, load_result(earlier) if earlier else None)
        (self._out / REQUEST).unlink(missing_ok=True)  # an earlier check no longer made this result
        supplier = settings.spec.contract.producer or ""
        history = history_record(terms.history, supplier, terms) if terms.history else None
        return checked.result.model_copy(
            update={"live": True, "history": history}
        ), checked.pictures


def _state(file: TileFile) -> State:
    beside = [file.path.with_name(file.path.name + suffix) for suffix in (".msk", ".aux.xml")]
    return tuple(stamp_of(p) for p in (file.path, file.world_file, file.prj, *beside) if p)


def watch(
    watcher: Watcher, out: Path, interval_s: float, idle_s: float | None
) -> Generator[Result | InputError, None, None]:
    """Poll until interrupted, or until nothing has happened for `idle_s`.

    Yields each new result. After the first look, a share that drops out or a table caught in
    mid-save is yielded too, once, and the watch goes on.
    """
    with claim(out):
        active, problem, started = time.monotonic(), None, False
        try:
            while True:
                try:
                    if result := watcher.poll():
                        yield result
                    problem = None
                except InputError as error:
                    if not started:
                        raise
                    result = None
                    if problem != str(error):
                        problem = str(error)
                        yield error
                started = True
                if result or watcher.waiting:
                    active = time.monotonic()
                elif idle_s is not None and time.monotonic() - active >= idle_s:
                    if problem:
                        raise InputError(problem)
                    return
                time.sleep(interval_s)
        finally:
            watcher.close()
