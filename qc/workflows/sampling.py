"""Drawing the sample from a surveyed lot."""

import secrets
from dataclasses import dataclass, replace
from pathlib import Path

import shapely

from qc.formats.sample_export import lot_key, noted_seed, remove_sample, write_sample
from qc.formats.vectors import read_features
from qc.runtime.workers import Workers
from qc.workflows.settings import Settings
from qc.workflows.supplier import Submission, fingerprint_of, identify_submission
from qc.workflows.survey import Survey
from rules.errors import InputError
from rules.sampling.draw import Stratum, by_area, by_block, draw
from rules.sampling.plans import LEAST_PER_BLOCK, Plan, choose_plan
from rules.sampling.terms import Sampling


@dataclass(frozen=True)
class Selection:
    """The lot, with the tiles outside the sample marked as not inspected."""

    lot: Survey
    plan: Plan | None = None
    seed: int | None = None  # None on full inspection
    strata: tuple[Stratum, ...] = ()
    submission: Submission | None = None
    notes: tuple[str, ...] = ()


def select(
    lot: Survey, settings: Settings, root: Path, out: Path | None, workers: Workers
) -> Selection:
    """Choose the plan and draw its sample. With `out`, the sample is written there at once."""
    terms, submission = settings.sampling, None
    fingerprint = fingerprint_of(lot, workers) if terms.has_plan or terms.history else ""
    if terms.history:
        contract = settings.spec.contract
        submission = identify_submission(terms.history, contract, lot, fingerprint, root, workers)
    if out:
        remove_sample(out)
    if not terms.has_plan:
        idle = ("There is no sampling plan, so the seed is not used.",) * (terms.seed is not None)
        return Selection(lot, submission=submission, notes=idle)

    blocks = _blocks(lot, terms)
    severity = terms.severity or "normal"
    if submission and terms.aql is not None:
        severity = submission.severity(terms)
    plan = choose_plan(terms, [len(tiles) for tiles in blocks.values()], severity)
    if plan.full:
        note = f"The plan asks for {plan.wanted_n} of {plan.lot_size} tiles: full inspection."
        return Selection(lot, plan, submission=submission, notes=(note,))

    # A seed is drawn once for a lot, so that a second run cannot try its luck again.
    key = lot_key([fingerprint, submission.number if submission else 1])
    repeats = submission.repeats if submission else None
    seeds = repeats.seed if repeats else None, terms.seed, noted_seed(out, key) if out else None
    seed = next(seed for seed in (*seeds, secrets.randbelow(10**9)) if seed is not None)
    if terms.stratify == "area":
        strata = by_area(_centres(lot), plan.n)
    else:
        strata = by_block(blocks, plan.n, LEAST_PER_BLOCK if plan.kind == "percentage" else 0)
    drawn = set(draw(strata, seed))
    tiles = tuple(
        replace(tile, evidence=replace(tile.evidence, inspected=tile.file.name in drawn))
        for tile in lot.tiles
    )
    if out:
        sample = [tile.evidence for tile in tiles if tile.evidence.inspected]
        write_sample(out, key, seed, sample, strata, lot.crs)
    note = f"These files were sampled before with the seed {seed}, so {terms.seed} is not used."
    notes = (note,) * (terms.seed not in (None, seed))
    return Selection(replace(lot, tiles=tiles), plan, seed, tuple(strata), submission, notes)


def _blocks(lot: Survey, terms: Sampling) -> dict[str, list[str]]:
    """The tiles by block: by polygon, by folder, or all in one."""
    names = ["all"] * len(lot.tiles)
    if terms.blocks:
        features = read_features(terms.blocks, lot.crs)
        tree = shapely.STRtree([feature.geometry for feature in features])
        found = [
            tree.query(shapely.centroid(t.evidence.footprint), "intersects") for t in lot.tiles
        ]
        if not any(hits.size for hits in found):
            raise InputError(
                f"No tile's centre lies in a polygon of {terms.blocks}; check its CRS."
            )
        labels = [feature.label or f"block {i}" for i, feature in enumerate(features, 1)]
        names = [labels[hits.min()] if hits.size else "outside the blocks" for hits in found]
    elif terms.stratify == "block":
        names = [tile.file.name.rpartition("/")[0] or "." for tile in lot.tiles]
    blocks: dict[str, list[str]] = {}
    for name, tile in zip(names, lot.tiles, strict=True):
        blocks.setdefault(name, []).append(tile.file.name)
    return blocks


def _centres(lot: Survey) -> dict[str, tuple[int, int]]:
    """Each tile's centre in whole pixels. A tile without a place joins the first that has one."""
    placed = [tile.evidence for tile in lot.tiles if tile.evidence.footprint]
    if not placed:
        raise InputError("No tile is georeferenced, so the sample cannot be stratified by area.")

    def centre(frame: shapely.Geometry) -> tuple[int, int]:
        x, y = frame.centroid.coords[0]
        return round(x / placed[0].pixel_span + 0.25), round(y / placed[0].pixel_span + 0.25)

    return {t.file.name: centre(t.evidence.footprint or placed[0].footprint) for t in lot.tiles}
