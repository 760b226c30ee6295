"""The sheets that a surveyor takes into the field: one picture for each proposed place."""

from collections.abc import Sequence
from dataclasses import dataclass

from reports.environment import environment
from reports.language import ENGLISH, language_of
from reports.page import data_uri
from rules.accuracy.survey import most_survey_error_m
from rules.evidence.header import Crs
from rules.specs.model import Spec


@dataclass(frozen=True)
class FieldPlace:
    """Where to look for a feature to survey."""

    id: str
    tile: str
    easting: float
    northing: float
    radius_m: float
    degrees: tuple[float, float] | None  # latitude and longitude, for a telephone's map
    jpeg: bytes


def render_field_sheets(
    places: Sequence[FieldPlace], crs: Crs | None, spec: Spec, files: Sequence[str]
) -> str:
    """An HTML file that needs no network, in the contract's language. It links to all `files`."""
    language = language_of(spec.contract.language or ENGLISH.code)
    points = spec.requirements.get("accuracy.points")
    target_m = points and getattr(points.limits, "target_m", None)
    template = environment(language).get_template("field_sheets.html")
    return template.render(
        language=language.code,
        places=[(place, data_uri(place.jpeg, "jpg")) for place in places],
        crs=crs,
        files=files,
        survey_error_m=target_m and most_survey_error_m(target_m),
    )
