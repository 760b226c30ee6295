"""Checking a delivery: discover, measure, judge, report."""

from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path

from qc.formats.checksum import sha256_of
from qc.formats.crs import parse_crs
from qc.formats.delivery import RASTER_SUFFIXES, Delivery, discover
from qc.formats.result_folder import claim, write_result
from qc.workflows.conclude import Provenance, conclude
from qc.workflows.gather import gather_inputs, gather_pixels
from qc.workflows.scanning import read_tiles
from qc.workflows.settings import StrPath, as_list, inputs_for, refuse_idle_options
from qc.workflows.survey import open_tiles, survey
from qc.workflows.workers import thread_pool
from reports.page import render_report
from rules.errors import InputError
from rules.evidence.header import Layout
from rules.result import FileRecord, Result
from rules.specs.combine import load_spec
from rules.specs.model import Inputs, Spec


def check(
    paths: StrPath | Sequence[StrPath],
    out: StrPath | None = None,
    *,
    spec: StrPath | Sequence[StrPath] = "basic",
    checkpoints: StrPath | None = None,
    area: StrPath | None = None,
    bands: Layout | None = None,
    crs: str | None = None,
    bit_depth: int | None = None,
    points_crs: str | None = None,
    survey_sigma_m: float | None = None,
    image_sigma_m: float | None = None,
    workers: int | None = None,
    progress: bool = False,
) -> Result:
    """Check files, folders or a VRT against specs, and return the result.

    With `out`, the result folder is written there. The other arguments are the options of
    `orthoqc check`. Unusable input raises `InputError`; a faulty tile is a finding.
    """
    agreed = load_spec(as_list(spec))
    inputs, notes = inputs_for(
        agreed,
        checkpoints=checkpoints,
        area=area,
        bands=bands,
        crs=crs,
        bit_depth=bit_depth,
        points_crs=points_crs,
        survey_sigma_m=survey_sigma_m,
        image_sigma_m=image_sigma_m,
    )
    folder = None if out is None else Path(out)
    sources = [Path(path) for path in as_list(paths)]
    refuse_output_over_input(folder, sources)
    delivery = discover(sources, folder)
    if not delivery.files:
        where = ", ".join(map(str, sources))
        raise InputError(f"No tiles found in {where}. A tile ends in {', '.join(RASTER_SUFFIXES)}.")
    inputs, records = with_side_files(inputs, delivery, agreed)
    stated_crs = parse_crs(inputs.crs) if inputs.crs else None

    with thread_pool(workers, progress) as pool:
        lot = survey(open_tiles(delivery.files, inputs.bands, stated_crs, pool))
        gathered = gather_inputs(lot, inputs)
        gathered = replace(gathered, notes=(*notes, *gathered.notes))
        with claim(folder) if folder else nullcontext():
            gathered = gather_pixels(gathered, read_tiles(lot.tiles, pool), inputs.bit_depth)
            provenance = Provenance(delivery.root, records, lot.passed_over)
            result, pictures = conclude(gathered, agreed, provenance, pool)
            if folder:
                write_result(folder, result, pictures, render_report(result, pictures))
    return result


def refuse_output_over_input(folder: Path | None, sources: Sequence[Path]) -> None:
    """The result folder is never searched for tiles, so it must not hold any of the delivery."""
    if folder is None or not folder.is_dir():
        return
    holds_source = any(source.resolve().is_relative_to(folder.resolve()) for source in sources)
    inside_source = any(folder.resolve().is_relative_to(source.resolve()) for source in sources)
    if holds_source or (inside_source and discover([folder]).files):
        raise InputError(f"{folder} holds part of the delivery; give --out a folder of its own.")


def with_side_files(
    inputs: Inputs, delivery: Delivery, spec: Spec
) -> tuple[Inputs, tuple[FileRecord, ...]]:
    """Fill unnamed inputs from the delivery's own files, and list every file that is used."""
    used = [(path, "contract") for path in spec.files]
    for key, role in (("checkpoints", "check points"), ("area", "ordered area")):
        if (path := getattr(inputs, key)) is not None:
            used.append((path, role))
        elif (path := delivery.side_file(key)) is not None:
            used.append((path, f"{role}, found in the delivery"))
            inputs = inputs.model_copy(update={key: path})
    refuse_idle_options(inputs)
    try:
        records = [FileRecord(path=str(p), role=role, sha256=sha256_of(p)) for p, role in used]
    except OSError as error:
        raise InputError(f"{error.filename} cannot be read: {error.strerror}.") from error
    return inputs, tuple(records)
