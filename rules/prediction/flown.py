"""The design that a lot was flown to, from what is known of its frames."""

from statistics import median

from rules.errors import MissingEvidenceError
from rules.evidence.lot import LotEvidence
from rules.prediction.geoforum import Design
from rules.statistics.terrain import terrain_accuracy


def dtm_error_of(lot: LotEvidence) -> float | None:
    """The terrain model's error: the worse of the measured and the declared one."""
    measured = [
        f.rmse for f in terrain_accuracy(lot.height_errors) if f.category == "on" and f.n > 2
    ]
    return max((v for v in (*measured, lot.declared_dtm_error_m) if v is not None), default=None)


def flown_design(lot: LotEvidence) -> Design:
    """Medians over the frames. A frame without neighbours supplies all of its format."""
    frames = [frame for frame in lot.flight if frame.format and frame.height_m]
    if not frames or frames[0].format is None:
        raise MissingEvidenceError(
            "The flying height is unknown; give --camera, --orientation and --dtm."
        )
    if (dtm_error := dtm_error_of(lot)) is None:
        raise MissingEvidenceError("The terrain model's error is unknown; give --dtm-error.")
    if lot.image_error_mm is None:
        raise MissingEvidenceError("The orientation's error is unknown; give --image-error.")
    end = [frame.end_lap.value for frame in frames if frame.end_lap]
    side = [frame.side_lap.value for frame in frames if frame.side_lap]
    end_lap, side_lap = (max(median(laps), 0) if laps else 0.0 for laps in (end, side))
    height = median(frame.height_m or 0 for frame in frames)
    return Design(frames[0].format, height, end_lap, side_lap, dtm_error, lot.image_error_mm)
