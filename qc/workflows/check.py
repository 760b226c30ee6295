"""Checking a delivery: discover, draw the sample, measure, judge, report."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, nullcontext
from dataclasses import dataclass, replace
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from qc.formats.checksum import sha256_of
from qc.formats.delivery import RASTER_SUFFIXES, Delivery, discover
from qc.formats.inspection_record import checksum_of, read_record
from qc.formats.logo import read_logo
from qc.formats.packed import is_packed, local_copy
from qc.formats.result_folder import claim, load_result, picture_name, set_aside, write_result
from qc.runtime.workers import Workers, thread_pool
from qc.workflows.cache import EvidenceCache
from qc.workflows.conclude import Conclusion, Provenance, conclude
from qc.workflows.decisions import Grounds, standings, with_decisions
from qc.workflows.documents import gather_documents, with_documents, with_sun
from qc.workflows.flight_facts import gather_flight
from qc.workflows.gather import Gathered, gather_inputs, gather_pixels
from qc.workflows.geometry import Counterparts, load_counterparts, measure_geometry
from qc.workflows.prediction import predict
from qc.workflows.request import Request
from qc.workflows.sampling import Selection, select
from qc.workflows.scanning import Reading
from qc.workflows.settings import Settings, StrPath, as_list, settings_for
from qc.workflows.side_files import named_paths, with_side_files
from qc.workflows.supplier import enter_result
from qc.workflows.survey import Survey, Tile, open_tiles, survey
from reports.page import render_report
from rules.errors import ElsewhereError, InputError
from rules.evidence.lot import LotEvidence
from rules.result import FileRecord, Result
from rules.rework import differences
from rules.specs.model import Inputs

_FOR_THE_REPORT = "reports.charts.histograms", "matplotlib.backends.backend_svg", "geopandas"


@dataclass(frozen=True)
class Inspection:
    """A lot whose headers and side files are read, and whose sample is drawn."""

    settings: Settings
    selection: Selection
    gathered: Gathered
    counterparts: Counterparts
    provenance: Provenance
    workers: Workers
    out: Path | None


@dataclass(frozen=True)
class Checked(Conclusion):
    """A conclusion, with the evidence as it was before the inspector's entries."""

    undecided: LotEvidence
    root: Path


def check(
    paths: StrPath | Sequence[StrPath],
    out: StrPath | None = None,
    *,
    spec: StrPath | Sequence[StrPath] = "basic",
    workers: int | None = None,
    progress: bool = False,
    scheduler: str | None = None,
    **options: Any,
) -> Result:
    """Check files, folders or a VRT against specs, and return the result.

    With `out`, the result folder is written there. The options are the keys of a contract's
    `[inputs]` and `[sampling]`, and `lot` and `producer`. Unusable input raises `InputError`; a
    faulty tile is a finding.
    """
    request = Request.of(as_list(paths), spec, options)
    return run_request(request, out, workers, progress, scheduler).result


def run_request(
    request: Request,
    out: StrPath | None,
    workers: int | None = None,
    progress: bool = False,
    scheduler: str | None = None,
    refresh: bool = False,
) -> Checked:
    """Check, enter the verdict in the history, and write the result folder.

    The earlier result is set aside meanwhile, unless this only `refresh`es it.
    """
    settings = settings_for(request.spec, request.options)
    previous = load_result(settings.inputs.previous) if settings.inputs.previous else None
    with prepared(request.paths, out, settings, workers, progress, scheduler) as inspection:
        if inspection.out and not refresh:
            set_aside(inspection.out)
        checked = inspect(inspection, previous)
        if submission := inspection.selection.submission:
            result = enter_result(submission, checked.result, inspection.settings.sampling)
            checked = replace(checked, result=result)
        if inspection.out:
            publish(inspection.out, checked.result, checked.pictures)
            request.save(inspection.out)
    return checked


@contextmanager
def prepared(
    paths: StrPath | Sequence[StrPath],
    out: StrPath | None,
    settings: Settings,
    workers: int | None,
    progress: bool,
    scheduler: str | None = None,
) -> Iterator[Inspection]:
    """Do everything that needs no pixels. The result folder stays claimed during the block."""
    folder = None if out is None else Path(out)
    with ExitStack() as stack:
        given, copies, archives = as_list(paths), list[Path](), list[FileRecord]()
        sources = [Path(path) for path in given if not is_packed(path)]
        if packed := [str(path) for path in given if is_packed(path)]:
            home = folder or Path(stack.enter_context(TemporaryDirectory(prefix="orthoqc-")))
            with claim(home):
                copies = [local_copy(path, home / ".delivery", progress) for path in packed]
            zips = (Path(path) for path in packed if "://" not in path)
            archives = [FileRecord(path=str(z), role="archive", sha256=sha256_of(z)) for z in zips]
        delivery = find_delivery(sources, folder, settings.inputs, copies)
        if not delivery.files:
            where, endings = ", ".join(map(str, given)), ", ".join(RASTER_SUFFIXES)
            raise InputError(f"No tiles found in {where}. A tile ends in {endings}.")
        settings, records = with_side_files(settings, delivery)
        pool = stack.enter_context(thread_pool(workers, progress, scheduler))
        lot = survey_of(open_tiles(delivery.files, settings.inputs, pool), settings, pool)
        gathered, counterparts = read_inputs(lot, settings.inputs, pool)
        provenance = Provenance(delivery, (*archives, *records), lot.passed_over)
        stack.enter_context(claim(folder) if folder else nullcontext())
        selection = select(lot, settings, delivery.root, folder, pool)
        yield Inspection(settings, selection, gathered, counterparts, provenance, pool, folder)


def survey_of(opened: Sequence[Tile], settings: Settings, workers: Workers) -> Survey:
    """The tiles among some files, with their metadata."""
    terrain = settings.spec.terrain
    return with_documents(survey(opened, terrain), terrain, workers)


def read_inputs(
    survey: Survey, inputs: Inputs, workers: Workers, growing: bool = False
) -> tuple[Gathered, Counterparts]:
    """Read every input besides the tiles. In a `growing` lot, some may miss the tiles so far."""
    gathered = gather_inputs(survey, inputs, growing)
    try:
        lot, notes = gather_flight(inputs, gathered.lot, workers)
        counterparts = load_counterparts(inputs, lot, workers)
    except ElsewhereError as error:
        if not growing:
            raise
        lot, notes, counterparts = gathered.lot, [str(error)], Counterparts()
    lot, pieces, taken = gather_documents(lot, survey, inputs)
    counterparts = replace(counterparts, pieces=counterparts.pieces or pieces)
    lot = with_sun(lot, counterparts.pieces)
    if lot.declared_dtm_error_m is None:
        lot = replace(lot, declared_dtm_error_m=lot.product.terrain_accuracy_m)
    return Gathered(lot, notes=(*gathered.notes, *notes, *taken)), counterparts


def find_delivery(
    sources: Sequence[Path], out: Path | None, inputs: Inputs, copies: Sequence[Path] = ()
) -> Delivery:
    """Discover the files. The result folder is never searched, so it must not hold any of them."""
    if out and out.is_dir():
        holds_source = any(source.resolve().is_relative_to(out.resolve()) for source in sources)
        inside_source = any(out.resolve().is_relative_to(source.resolve()) for source in sources)
        if holds_source or (inside_source and discover([out]).files):
            raise InputError(f"{out} holds part of the delivery; give --out a folder of its own.")
    return discover([*sources, *copies], out, named_paths(inputs))


def inspect(inspection: Inspection, previous: Result | None = None) -> Checked:
    """Measure the selected tiles and judge the lot."""
    settings, selection, workers = inspection.settings, inspection.selection, inspection.workers
    tiles, root = selection.lot.tiles, inspection.provenance.delivery.root
    record = read_record(inspection.out) if inspection.out else []
    logo = read_logo(settings.spec.contract.logo) if settings.spec.contract.logo else None
    cache = EvidenceCache(inspection.out / ".cache" if inspection.out else None)
    lot = replace(
        inspection.gathered.lot,
        tiles=tuple(tile.evidence for tile in tiles),
        under_plan=selection.plan is not None,
    )
    gathered = Gathered(lot, notes=(*settings.notes, *inspection.gathered.notes, *selection.notes))
    readings: Iterator[Reading] = cache.readings(
        [t for t in tiles if t.evidence.inspected], workers
    )
    if inspection.out:  # one core would stand idle while these load, if that were left to the end
        workers.in_background(lambda: [import_module(name) for name in _FOR_THE_REPORT])
    gathered = gather_pixels(gathered, readings, settings.inputs.bit_depth)
    lot, notes = measure_geometry(gathered.lot, tiles, inspection.counterparts, workers, cache)
    grounds = Grounds(lot, root)
    decided = standings(record, grounds)
    judged, remarks = with_decisions(lot, decided, grounds)
    gathered = replace(gathered, lot=judged, notes=(*gathered.notes, *notes, *remarks))
    more: dict[str, Any] = {
        "prediction": predict(lot, inspection.out),
        "record_sha256": checksum_of(record),
    }
    done = conclude(
        gathered, settings.spec, selection, inspection.provenance, workers, cache, decided
    )
    cache.prune(tiles)
    if previous:
        more["comparison"] = differences(previous.findings, done.result.findings)
    if logo:
        more["logo"] = picture_name(logo, ".png")
        done.pictures[more["logo"]] = logo
    return Checked(
        done.result.model_copy(update=more).with_texts(), done.pictures, done.unsettled, lot, root
    )


def publish(out: Path, result: Result, pictures: dict[str, bytes]) -> None:
    """Write the result folder."""
    write_result(out, result, pictures, render_report(result, pictures))
