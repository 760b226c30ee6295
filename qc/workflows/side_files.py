"""The files besides the tiles: those that the user names, and those that the delivery holds."""

from dataclasses import replace
from pathlib import Path

from qc.formats.checksum import sha256_of
from qc.formats.delivery import Delivery
from qc.workflows.settings import Settings, flag
from rules.errors import InputError
from rules.result import FileRecord
from rules.specs.model import Inputs

_ROLES = {
    "checkpoints": "check points",
    "measured": "measured points",
    "control": "ground control",
    "area": "ordered area",
    "seamlines": "seamlines",
    "sources": "sources",
    "buildings": "buildings",
    "reference": "reference",
    "camera": "camera",
    "orientation": "orientation",
    "dtm": "terrain model",
    "height_points": "height points",
    "metadata": "product metadata",
    "clouds": "outlined cover",
    "exempt": "exempt ground",
    "parcels": "field parcels",
}
# Inputs that mean nothing without one of some others.
_NEEDS = {
    "points_crs": ("checkpoints", "height_points"),
    "measured": ("checkpoints",),
    "control": ("checkpoints",),
    "camera": ("orientation",),
    "orientation": ("camera",),
    "angles": ("orientation",),
    "image_error_mm": ("orientation",),
    "height_points": ("dtm",),
    "buildings": ("seamlines", "sources"),
    "survey_sigma_m": ("checkpoints",),
    "image_sigma_m": ("checkpoints",),
}


def named_paths(inputs: Inputs) -> list[Path]:
    """The inputs' files and folders, whose rasters are no tiles."""
    return [path for key in _ROLES if (path := getattr(inputs, key))]


def with_side_files(settings: Settings, delivery: Delivery) -> tuple[Settings, list[FileRecord]]:
    """Fill unnamed inputs from the delivery's own files, and list every file that is used."""
    inputs = settings.inputs
    used = [(path, "contract") for path in settings.spec.files]
    used += [(settings.sampling.blocks, "blocks")] if settings.sampling.blocks else []
    used += [(logo, "logo")] if (logo := settings.spec.contract.logo) else []
    for key, role in _ROLES.items():
        if (path := getattr(inputs, key)) is not None:
            used.append((path, role))
        elif (path := delivery.side_file(key)) is not None:
            used.append((path, f"{role}, found in the delivery"))
            inputs = inputs.model_copy(update={key: path})
    for key, needed in _NEEDS.items():
        if getattr(inputs, key) is not None and not any(getattr(inputs, n) for n in needed):
            raise InputError(f"{flag(key)} has no effect without {' or '.join(map(flag, needed))}.")
    try:
        records = [
            FileRecord(
                path=str(path.absolute()),
                role=role,
                sha256=None if path.is_dir() else sha256_of(path),
            )
            for path, role in used
        ]
    except OSError as error:
        raise InputError(f"{error.filename} cannot be read: {error.strerror}.") from error
    return replace(settings, inputs=inputs), records
