"""The design that a lot was flown to, from what is known of its frames."""

from statistics import median

from rules import phrases
from rules.errors import MissingEvidenceError
from rules.evidence.lot import LotEvidence
from rules.messages import say
from rules.prediction.geoforum import Design
from rules.statistics.terrain import terrain_accuracy

_FEWEST_HEIGHTS = 3


def dtm_error_of(lot: LotEvidence) -> float | None:
    """The terrain model's error: the worse of the measured and the declared one."""
    errors = [
        figures.rmse
        for figures in terrain_accuracy(lot.height_errors)
        if figures.category == "on" and figures.n >= _FEWEST_HEIGHTS
    ]
    if lot.declared_dtm_error_m is not None:
        errors.append(lot.declared_dtm_error_m)
    return max(errors, default=None)


def flown_design(lot: LotEvidence) -> Design:
    """Medians over the frames. A frame without neighbours supplies all of its format."""
    frames = [frame for frame in lot.flight if frame.format and frame.height_m]
    if not frames or frames[0].format is None:
        raise MissingEvidenceError(phrases.no_flying_height())
    if (dtm_error := dtm_error_of(lot)) is None:
        raise MissingEvidenceError(
            say("missing.dtm-error", "The terrain model's error is unknown; give --dtm-error.")
        )
    if lot.image_error_mm is None:
        raise MissingEvidenceError(
            say("missing.image-error", "The orientation's error is unknown; give --image-error.")
        )
    end_lap = _usual_lap([frame.end_lap.value for frame in frames if frame.end_lap])
    side_lap = _usual_lap([frame.side_lap.value for frame in frames if frame.side_lap])
    height = median(frame.height_m or 0 for frame in frames)
    return Design(frames[0].format, height, end_lap, side_lap, dtm_error, lot.image_error_mm)


def _usual_lap(laps: list[float]) -> float:
    return max(median(laps), 0) if laps else 0.0
