"""The pictures of a result. Each function adds to `pictures`, which holds them by name."""

from functools import partial

from qc.check import records
from qc.check.evidence import Measured
from qc.formats.result_folder import picture_name
from qc.measure.pixels.crops import choose_crops, draw_crop
from qc.runtime.run import Run
from rules.assessment import Assessment
from rules.result import CropRecord, MapRecord


def keep(picture: bytes, suffix: str, pictures: dict[str, bytes]) -> str:
    """Keep a picture, and give its name."""
    name = picture_name(picture, suffix)
    pictures[name] = picture
    return name


def map_of(measured: Measured, pictures: dict[str, bytes]) -> MapRecord | None:
    """The lot from above."""
    overview = measured.overview
    if overview is None:
        return None
    name = keep(overview.jpeg(measured.evidence.shown_bits), ".jpg", pictures)
    return records.map_record(name, overview.bounds, measured.evidence)


def crops_of(
    measured: Measured, assessment: Assessment, pictures: dict[str, bytes], run: Run
) -> tuple[CropRecord, ...]:
    """Close-ups of the faults."""
    bits = measured.evidence.shown_bits
    root = measured.lot.delivery.root
    crops = choose_crops(assessment.findings, measured.evidence)
    drawn = run.workers.run(
        partial(run.cache.remembered, (crop.key, bits), partial(draw_crop, crop, root, bits))
        for crop in crops
    )
    return tuple(
        CropRecord(
            picture=keep(jpeg, ".jpg", pictures),
            rule=crop.finding.rule,
            subject=crop.finding.subject,
            label=crop.label,
        )
        for crop, jpeg in zip(crops, drawn, strict=True)
    )
