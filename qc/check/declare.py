"""The producer's form for a delivery: what the spec still lacks, once the inputs are read."""

from collections.abc import Iterator
from dataclasses import replace

import shapely

from qc.check.discover import discover_lot
from qc.check.given import Given, read_inputs
from qc.check.request import Request
from qc.formats.form.content import SIGNATURE, BlankForm, Question
from qc.lot import Lot
from qc.measure.pixels.coverage import measure_coverage
from qc.runtime.run import Run
from reports.form_text import required_for
from rules.errors import InputError
from rules.evidence.lot import LotEvidence
from rules.evidence.subjects import ImageFacts
from rules.findings import Mode
from rules.judge import judge
from rules.process import form_settles, open_questions
from rules.specs.model import Spec

_COORDINATE_DIGITS = 10


def form_for(request: Request, run: Run) -> BlankForm:
    """No pixel is read."""
    lot = discover_lot(request, run)
    if not (lot.footprints and lot.known.usual_pixel_m):
        raise InputError("No tile is georeferenced, so the form cannot describe the delivery.")
    # A new form takes the place of an earlier one, so it must ask that one's questions too.
    delivery = replace(lot.delivery, side_files={**lot.delivery.side_files, "declaration": []})
    request = replace(request, inputs=replace(request.inputs, declaration=None))
    given = read_inputs(request, replace(lot, delivery=delivery), run)
    spec = request.spec
    evidence = LotEvidence.of(
        lot.known,
        ImageFacts(known_coverage=measure_coverage(lot.known.tiles)),
        given.inputs,
        given.order,
        given.documents,
        given.flight,
    )
    findings = judge(evidence, (own for id, own in spec.requirements.items() if form_settles(id)))
    keys = open_questions(findings, spec, evidence.product)
    questions = [Question(key, required_for(key, spec, evidence)) for key in keys]
    if questions:
        questions.append(Question(SIGNATURE))
    return BlankForm(_facts(lot, spec), tuple(questions), tuple(_enclosures(spec, given)))


def _facts(lot: Lot, spec: Spec) -> dict[str, str | float]:
    edges = (
        float(f"{edge:.{_COORDINATE_DIGITS}g}") for edge in shapely.total_bounds(lot.footprints)
    )
    return {
        "spec": "; ".join(spec.titles),
        "tiles": len(lot.tiles),
        "crs": lot.crs.id if lot.crs else "unknown",
        "pixel_size_m": lot.known.usual_pixel_m or 0,
        **dict(zip(("west", "south", "east", "north"), edges, strict=True)),
    }


def _enclosures(spec: Spec, given: Given) -> Iterator[str]:
    binding = {id: own for id, own in spec.requirements.items() if own.mode is Mode.BINDING}
    insisted = {id for id, own in binding.items() if own.insisted}
    if "seam.offset" in binding and not (given.seamlines or given.sources):
        yield "the seamlines, if you have them, as seamlines.gpkg"
    if insisted & {"metadata.product", "metadata.deviations"} and not given.documents.metadata:
        yield "the product's metadata, as metadata.toml (`orthoqc init --metadata` writes one)"
    if "accuracy.predicted" in insisted and not given.flight.exposures:
        yield "the camera calibration, the orientation and the terrain model"
