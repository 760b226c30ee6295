"""The error that the flight and the terrain model lead one to expect over a lot."""

from pathlib import Path

import numpy as np

from qc.formats.float_raster import write_floats
from qc.measure.flight.expected_error import expected_error
from rules.errors import MissingEvidenceError
from rules.evidence.lot import LotEvidence
from rules.prediction.flown import flown_design
from rules.result import PredictionRecord

_RASTER = "expected_error.tif"


def predict(lot: LotEvidence, out: Path | None) -> PredictionRecord | None:
    """The prediction, if the flight is known well enough. With `out`, its raster is written."""
    try:
        design = flown_design(lot)
    except MissingEvidenceError:
        design = None
    ground = lot.extent if design else None
    if design is None or ground is None:
        if out:
            (out / _RASTER).unlink(missing_ok=True)
        return None
    parts = lot.known_seams.polygons if lot.known_seams else []
    grid, errors = expected_error(design, lot.exposures, parts, ground)
    if out:
        write_floats(out / _RASTER, errors[..., None], grid.transform, lot.crs)
    return PredictionRecord(
        design=design,
        sigma_omax_m=design.sigma_omax,
        rms_m=float(np.sqrt(np.nanmean(errors**2))),
        worst_m=float(np.nanmax(errors)),
    )
