"""Gathering all the evidence on a lot."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

import shapely

from qc.formats.checkpoints import joined, read_checkpoints
from qc.formats.crs import crs_beside, metres_per_unit, parse_crs
from qc.formats.ground_control import points_used_for, read_control
from qc.formats.regions import EXEMPT, OBSCURED, read_regions
from qc.formats.vectors import crs_of_table, extent_text, read_area, reproject
from qc.measure.pixels.coverage import measure_coverage
from qc.measure.pixels.thumbnail import Overview
from qc.measure.points.residuals import place_points
from qc.workflows.scanning import Reading
from qc.workflows.survey import Survey
from rules.errors import ElsewhereError, InputError
from rules.evidence.block import Block
from rules.evidence.header import Crs
from rules.evidence.histogram import Histogram, depth_for
from rules.evidence.lot import LotEvidence
from rules.evidence.points import CheckPoint, CheckPoints
from rules.specs.model import Inputs

_SAME_POINT_M = 0.25


@dataclass(frozen=True)
class Gathered:
    """The evidence, the mosaic of its thumbnails, and what was assumed on the way."""

    lot: LotEvidence
    mosaic: Overview | None = None
    notes: tuple[str, ...] = ()


def points_crs(inputs: Inputs, table: Path) -> Crs | None:
    """The CRS that is declared for a table of points."""
    return (
        parse_crs(inputs.points_crs, "--points-crs") if inputs.points_crs else crs_of_table(table)
    )


def load_points(inputs: Inputs, lot: LotEvidence) -> tuple[CheckPoints, list[str]]:
    """The check points that the inputs name, placed on a lot, which may be empty."""
    assert inputs.checkpoints is not None
    table = read_checkpoints(inputs.checkpoints)
    if inputs.measured:
        systems = {points_crs(inputs, path) for path in (table.path, inputs.measured)}
        if len(systems - {None}) > 1:
            raise InputError(f"{table.path} and {inputs.measured} must be in the same CRS.")
        table = joined(table, read_checkpoints(inputs.measured))
    points, notes = place_points(table, points_crs(inputs, table.path), lot.crs, lot.tiles)
    if forest := lot.exempt.get("forest"):
        points = tuple(
            replace(p, category="forest")
            if p.position and not p.category and forest.contains(shapely.Point(p.position))
            else p
            for p in points
        )
    points = _without_control(points, inputs, lot.crs)
    sigmas = inputs.survey_sigma_m, inputs.image_sigma_m
    if not table.surveyed_only:
        return CheckPoints(points, *sigmas), notes
    if not lot.tiles:
        raise InputError(
            f"{table.path}, line 1: the columns must include ortho_easting and ortho_northing, or "
            "dx and dy. Or give the measured positions with --measured."
        )
    return CheckPoints((), *sigmas, awaiting=tuple(p for p in points if p.left_out is None)), notes


def _without_control(
    points: tuple[CheckPoint, ...], inputs: Inputs, crs: Crs | None
) -> tuple[CheckPoint, ...]:
    """A point that the frames were fitted to cannot test them. It is known by its place."""
    sets = [(points_used_for(inputs.orientation), inputs.orientation)] if inputs.orientation else []
    if inputs.control:
        sets.append(
            ([point.position[:2] for point in read_control(inputs.control)], inputs.control)
        )
    places: list[shapely.Geometry] = []
    for positions, path in sets:
        own, shape = (
            crs_of_table(path) if path == inputs.control else crs_beside(path),
            shapely.MultiPoint(positions),
        )
        places += list(
            shapely.get_parts(reproject(shape, own, crs) if own and crs and positions else shape)
        )
    used, near = shapely.STRtree(places), _SAME_POINT_M / metres_per_unit(crs, 0, 0)[1]
    return tuple(
        replace(point, left_out="used in the orientation")
        if point.position and used.query(shapely.Point(point.position), "dwithin", near).size
        else point
        for point in points
    )


def gather_inputs(survey: Survey, inputs: Inputs, growing: bool = False) -> Gathered:
    """Everything but the pixels, so that a bad table stops the run before the long part.

    In a lot that is still `growing`, inputs that miss all the tiles so far are no error.
    """
    stated = parse_crs(inputs.crs) if inputs.crs else None
    lot = LotEvidence(tuple(tile.evidence for tile in survey.tiles), survey.crs, stated)
    notes: list[str] = []
    if inputs.area:
        lot = replace(lot, area=read_area(inputs.area, lot.crs))
        if not growing:
            _refuse_distant(inputs.area, lot.area, lot)
    if inputs.clouds:
        lot = replace(lot, obscured=read_regions(inputs.clouds, lot.crs, OBSCURED))
        outlined = shapely.union_all(list((lot.obscured or {}).values()))
        if not (growing or outlined.is_empty):
            _refuse_distant(inputs.clouds, outlined, lot)
    if inputs.exempt:
        lot = replace(lot, exempt=read_regions(inputs.exempt, lot.crs, EXEMPT))
    if inputs.checkpoints:
        try:
            points, notes = load_points(inputs, lot)
            if any(tile.footprint for tile in lot.tiles) or not growing:
                lot = replace(lot, known_points=points)
        except ElsewhereError as error:
            if not growing:
                raise
            notes = [str(error)]
    return Gathered(lot, notes=tuple(notes))


def _refuse_distant(path: Path, ground: shapely.Geometry, lot: LotEvidence) -> None:
    frames = [tile.footprint for tile in lot.tiles if tile.footprint]
    if frames and not shapely.intersects(frames, ground).any():
        raise InputError(
            f"{path} touches no tile. It spans {extent_text(ground.bounds)}, and the tiles "
            f"{extent_text(tuple(shapely.total_bounds(frames)))}. Check its CRS."
        )


def gather_pixels(
    gathered: Gathered, readings: Iterable[Reading], bit_depth: int | None
) -> Gathered:
    """Add the readings of the inspected tiles, which come in the lot's order."""
    lot, notes = gathered.lot, list(gathered.notes)
    mosaic = _empty_mosaic(lot)
    tiles = list(lot.tiles)
    inspected = [index for index, tile in enumerate(tiles) if tile.inspected]
    sums: dict[str, Histogram] = {}
    for index, reading in zip(inspected, readings, strict=True):
        scan = reading.scan
        tile = tiles[index] = replace(
            tiles[index],
            sha256=reading.sha256,
            failure=reading.failure,
            known_pixels=scan.pixels if scan else None,
            known_heights=reading.heights.evidence if reading.heights else None,
        )
        if (pictured := scan or reading.heights) and mosaic:
            mosaic.paste(tile, pictured.thumbnail)
        if scan and scan.pixels.valid_pixels and tile.header.bands.kind == lot.usual_bands:
            sums = {n: sums[n] + h if n in sums else h for n, h in scan.histograms.items()}

    lot = replace(lot, tiles=tuple(tiles), known_coverage=measure_coverage(tiles))
    if sums:
        lot = replace(lot, known_block=Block(sums, _bits(lot, sums, bit_depth, notes)))
    return Gathered(lot, mosaic, tuple(notes))


def _empty_mosaic(lot: LotEvidence) -> Overview | None:
    """A canvas for the lot. A tile that a wrong CRS sends far away must not shrink the rest."""
    placed = [tile for tile in lot.tiles if tile.footprint]
    own = [tile.footprint for tile in placed if tile.header.crs == lot.crs]
    if not own:
        return Overview([tile.footprint for tile in placed]) if placed else None
    core = shapely.box(*shapely.total_bounds(own))
    near = core.buffer(core.length / 2, join_style="mitre")
    shapes = [tile.footprint for tile in placed] + ([lot.area] if lot.area else [])
    return Overview([shape for shape in shapes if near.contains(shape)])


def _bits(
    lot: LotEvidence, sums: dict[str, Histogram], stated: int | None, notes: list[str]
) -> int:
    """The real depth: stated, declared, or else the least that holds the block's values."""
    bands = [tile.header.bands for tile in lot.measured]
    stored, largest = max(b.stored_bits for b in bands), max(h.max for h in sums.values())
    if stated and (largest >= 1 << stated or stated > stored):
        found = f"are stored in {stored} bits and have values up to {largest}"
        raise InputError(f"--bit-depth is {stated}, but the tiles {found}.")
    if stated or stored <= 8 or all(b.declared_bits for b in bands):
        return stated or stored
    bits = depth_for(largest)
    if bits < stored:
        notes.append(
            f"The files have {stored} bits, but no value is over {largest}, so the imagery is "
            f"judged as {bits} bit. --bit-depth overrides this."
        )
    return bits
