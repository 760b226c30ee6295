"""The pictures of a result. Each function adds to `pictures`, which holds them by name."""

from functools import partial

from qc.check import records
from qc.check.evidence import Measured
from qc.formats.result_folder import picture_name
from qc.measure.pictures.choice import choose_sketches
from qc.measure.pictures.drawing import draw_scene
from qc.measure.pictures.scene import Scene, Scenery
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
    plain = _plain_crops(measured, assessment, pictures, run)
    return (*plain, *_sketches(measured, assessment, pictures, run))


def _plain_crops(
    measured: Measured, assessment: Assessment, pictures: dict[str, bytes], run: Run
) -> tuple[CropRecord, ...]:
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


def _sketches(
    measured: Measured, assessment: Assessment, pictures: dict[str, bytes], run: Run
) -> list[CropRecord]:
    chosen = choose_sketches(assessment.findings)
    if not chosen:
        return []
    scenery = Scenery(measured.evidence, measured.given.sources, measured.given.reference)
    scenes = [(own, scenery.scene(own.place, own.finding.subject)) for own in chosen]
    shown = [(own, scene) for own, scene in scenes if scene]
    drawn = run.workers.run(partial(_drawn, scene, measured, run) for _, scene in shown)
    return [
        CropRecord(
            picture=keep(jpeg, ".jpg", pictures),
            rule=own.finding.rule,
            subject=own.finding.subject,
            label=own.place.label,
            panels=scene.panels,
            frames=tuple(frame.id for frame in scene.frames),
            bar_m=scene.bar_m,
        )
        for (own, scene), jpeg in zip(shown, drawn, strict=True)
    ]


def _drawn(scene: Scene, measured: Measured, run: Run) -> bytes:
    bits = measured.evidence.shown_bits
    root = measured.lot.delivery.root
    return run.cache.remembered((scene.key(root), bits), partial(draw_scene, scene, root, bits))
