"""From evidence to the result, with its pictures."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from functools import partial

import shapely

from qc.formats.checksum import glance_at
from qc.formats.crs import metres_per_unit
from qc.formats.delivery import Delivery, name_in
from qc.formats.result_folder import picture_name
from qc.measure.pixels.crops import choose_crops, draw_crop
from qc.runtime.workers import Workers
from qc.version import VERSION
from qc.workflows.cache import EvidenceCache
from qc.workflows.gather import Gathered
from qc.workflows.sampling import Selection
from qc.workflows.verify import companion_checksums
from rules.accuracy.outliers import OutlierLimits
from rules.classes import class_support
from rules.evidence.block import Block
from rules.evidence.lot import LotEvidence
from rules.evidence.pixels import INTENSITY, BandFigures
from rules.evidence.tile import TileEvidence
from rules.findings import Finding
from rules.inspection import Decided, Ruling, settle
from rules.judge import judge
from rules.result import (
    BandRecord,
    BlockRecord,
    CropRecord,
    FileRecord,
    MapRecord,
    RequirementRecord,
    Result,
    SampleRecord,
    TileRecord,
)
from rules.sampling.risks import most_nonconforming
from rules.specs.combine import load_spec
from rules.specs.model import Spec
from rules.statistics.accuracy import Accuracy, accuracy_of
from rules.statistics.process import process_charts
from rules.statistics.terrain import terrain_accuracy
from rules.verdict import decide


@dataclass(frozen=True)
class Provenance:
    """Which files the evidence came from."""

    delivery: Delivery
    inputs: tuple[FileRecord, ...]
    passed_over: tuple[FileRecord, ...]


@dataclass(frozen=True)
class Conclusion:
    """A result, the pictures that it names, and its findings as they were before any ruling."""

    result: Result
    pictures: dict[str, bytes]
    unsettled: tuple[Finding, ...]


def conclude(
    gathered: Gathered,
    spec: Spec,
    selection: Selection,
    provenance: Provenance,
    workers: Workers,
    cache: EvidenceCache,
    decided: Sequence[Decided],
) -> Conclusion:
    """Judge a lot."""
    delivery, root = provenance.delivery, provenance.delivery.root
    lot, notes, plan = gathered.lot, list(gathered.notes), selection.plan
    spec = with_rules_for_inputs(spec, lot)
    entries = [one.entry for one in decided if one.standing == "in force"]
    unsettled = judge(lot, spec.requirements.values())
    findings = settle(unsettled, entries)
    decision = decide(findings, plan.re if plan else 1)
    points = lot.known_points or lot.reference
    if points and not any(id.startswith("accuracy.") for id in spec.requirements):
        notes.append("The spec sets no limit on accuracy: the check points are shown, not judged.")
    bits = lot.known_block.bits if lot.known_block else 8
    pictures: dict[str, bytes] = {}

    def keep(jpeg: bytes) -> str:
        pictures[name := picture_name(jpeg, ".jpg")] = jpeg
        return name

    crops = choose_crops(findings, lot)
    drawn = workers.run(
        partial(cache.remembered, (crop.key, bits), partial(draw_crop, crop, root, bits))
        for crop in crops
    )
    crop_records = tuple(
        CropRecord(
            picture=keep(jpeg), rule=c.finding.rule, subject=c.finding.subject, label=c.label
        )
        for c, jpeg in zip(crops, drawn, strict=True)
    )
    mosaic = gathered.mosaic
    files = {tile.file.name: tile.file.path for tile in selection.lot.tiles}
    glances = [None if tile.sha256 else glance_at(files[tile.name]) for tile in lot.tiles]
    result = Result(
        verdict=decision.verdict,
        reasons=decision.reasons,
        nonconforming=decision.nonconforming,
        classes=() if spec.terrain else class_support(lot, spec, entries),
        product_version=VERSION,
        created=datetime.now(UTC).replace(microsecond=0),
        root=str(root),
        paths=tuple(name_in(root, path) for path in delivery.searched),
        companions=companion_checksums(delivery, workers),
        crs=lot.crs and str(lot.crs),
        crs_wkt=lot.crs and lot.crs.wkt,
        specs=spec.names,
        titles=spec.titles,
        contract=spec.contract,
        changes=spec.changes,
        unchecked=spec.unchecked,
        requirements=_requirement_records(spec),
        notes=tuple(notes),
        inputs=provenance.inputs,
        passed_over=provenance.passed_over,
        plan=plan,
        sample=_sample_record(selection, len(decision.nonconforming)),
        control_charts=process_charts(lot) if "radiometry.drift" in spec.requirements else (),
        block=lot.known_block and _block_record(lot.known_block),
        accuracy=accuracy_under(spec, lot),
        points=points.listed if points and not points.awaiting else (),
        matched_percent=points.matched_percent if points else None,
        terrain=terrain_accuracy(lot.height_errors),
        seams=lot.known_seams.seams if lot.known_seams else (),
        map=mosaic and _map_record(keep(mosaic.jpeg(bits)), mosaic.bounds, lot),
        decisions=_with_idle_rulings_lapsed(decided, findings),
        crops=crop_records,
        tiles=tuple(_tile_record(t, bits, g) for t, g in zip(lot.tiles, glances, strict=True)),
        findings=tuple(findings),
    )
    return Conclusion(result, pictures, tuple(unsettled))


def _with_idle_rulings_lapsed(
    decided: Sequence[Decided], findings: Sequence[Finding]
) -> tuple[Decided, ...]:
    """A ruling whose finding is no longer the same has lapsed."""
    used = {finding.decision for finding in findings}
    return tuple(
        one.model_copy(update={"standing": "lapsed"})
        if one.standing == "in force"
        and isinstance(one.entry.act, Ruling)
        and one.entry.number not in used
        else one
        for one in decided
    )


def with_rules_for_inputs(spec: Spec, lot: LotEvidence) -> Spec:
    """Seams that are given, and what an inspector records, count where the spec is silent."""
    ids = [*spec.requirements, *(change.rule for change in spec.changes)]
    requirements = dict(spec.requirements)
    for family, part, given in (
        ("seam.", "_seams", lot.known_seams),
        ("visual.", "_visual", lot.looks or "defect" in lot.outlined),
        ("defects.cloud", "_visual", lot.outlined.keys() & {"cloud", "cloud shadow", "snow"}),
        ("defects.shadow", "_visual", "shadow" in lot.outlined),
    ):
        if given and not any(id.startswith(family) for id in ids):
            added = load_spec([part]).requirements
            requirements |= {id: r for id, r in added.items() if id.startswith(family)}
    return replace(spec, requirements=requirements)


def accuracy_under(spec: Spec, lot: LotEvidence) -> Accuracy | None:
    """The accuracy figures, with outliers flagged by the spec's threshold if it has one."""
    if not ((points := lot.known_points or lot.reference) and points.used) or points.awaiting:
        return None
    outliers = spec.requirements.get("accuracy.outliers")
    limits = outliers and outliers.limits
    return accuracy_of(lot.points, limits.outlier_m if isinstance(limits, OutlierLimits) else None)


def _sample_record(selection: Selection, nonconforming: int) -> SampleRecord | None:
    plan = selection.plan
    if plan is None or selection.seed is None:
        return None
    return SampleRecord(
        lot_size=plan.lot_size,
        n=plan.n,
        ac=plan.ac,
        re=plan.re,
        seed=selection.seed,
        tiles=tuple(tile.file.name for tile in selection.lot.tiles if tile.evidence.inspected),
        strata={stratum.name: (len(stratum.tiles), stratum.n) for stratum in selection.strata},
        nonconforming=nonconforming,
        most_nonconforming=most_nonconforming(plan.lot_size, plan.n, nonconforming),
    )


def _requirement_records(spec: Spec) -> tuple[RequirementRecord, ...]:
    return tuple(
        RequirementRecord(
            rule=id,
            requirement=r.rule.requirement,
            mode=r.mode,
            clause=r.clause,
            limits=r.limits.model_dump(mode="json", exclude_none=True),
        )
        for id, r in spec.requirements.items()
    )


def _band_record(figures: BandFigures) -> BandRecord:
    return BandRecord(mean=figures.mean, std=figures.std, min=figures.min, max=figures.max)


def _block_record(block: Block) -> BlockRecord:
    return BlockRecord(
        bits=block.bits,
        bands={name: _band_record(BandFigures.of(h)) for name, h in block.histograms.items()},
        histograms={
            name: h.in_256_bins(block.bits).tolist() for name, h in block.histograms.items()
        },
    )


def _tile_record(tile: TileEvidence, bits: int, glance: str | None) -> TileRecord:
    header, pixels = tile.known_header, tile.known_pixels
    bands = {name: _band_record(band) for name, band in pixels.figures.items()} if pixels else {}
    saturated = None
    if pixels and pixels.valid_pixels:
        saturated = 100 * pixels.figures[INTENSITY].saturated(bits) / pixels.valid_pixels
    size = header and header.pixel_size_m
    return TileRecord.model_validate(
        {
            "path": tile.name,
            "sha256": tile.sha256,
            "valid_pixels": pixels and pixels.valid_pixels,
            "intensity": bands.pop(INTENSITY, None),
            "bands": bands,
            "inspected": tile.inspected,
            "glance": glance,
            "saturated_percent": saturated,
            "blur_px": pixels and pixels.blur_px,
            "width": header and header.width,
            "height": header and header.height,
            "pixel_size_m": size and max(size),
            "corners": tile.footprint and tile.footprint.exterior.coords[:4],
        }
    )


def _map_record(
    picture: str, bounds: tuple[float, float, float, float], lot: LotEvidence
) -> MapRecord:
    west, south, east, north = bounds
    rings = []
    if lot.area:
        outline = lot.area.simplify(max(east - west, north - south) / 3000)
        rings = [tuple(ring.coords) for ring in shapely.get_rings(shapely.get_parts(outline))]
    scale = metres_per_unit(lot.crs, (west + east) / 2, (south + north) / 2)[0]
    return MapRecord(picture=picture, bounds=bounds, metres_per_unit=scale, area=tuple(rings))
