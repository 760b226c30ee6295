"""What a producer declares of the flight and the terrain model, on the form of `declare`."""

from datetime import date
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from rules.evidence.product import Filled, Product
from rules.limits import Positive

Lap = Annotated[float, Field(ge=1, lt=100)]  # 0.6 is a share, and would be read as 0.6 %

# Which of two statements is the less favourable. "film" and "wide" are the later words.
_WORSE = {
    "sun_elevation": min,
    "camera_type": max,
    "gsd_m": max,
    "end_lap": min,
    "side_lap": min,
    "lens": max,
    "type": max,
    "terrain_accuracy_m": max,
}


class Declaration(BaseModel):
    """The answers on the form. A field's description is its question."""

    model_config = ConfigDict(
        defer_build=True,
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        use_attribute_docstrings=True,
        str_strip_whitespace=True,
    )

    first_day: date | None = None
    """The first day of the photography (year-month-day)"""
    last_day: date | None = None
    """The last day of the photography (year-month-day)"""
    sun_elevation: Annotated[float, Field(ge=0, le=90)] | None = None
    """The lowest sun at any exposure, in degrees"""
    camera_type: Literal["digital", "film"] | None = None
    """The camera: digital or film"""
    lens: Literal["normal", "wide"] | None = None
    """The lens: normal or wide"""
    gsd_m: Positive | None = None
    """The frames' mean ground sample distance (GSD), in metres"""
    end_lap: Lap | None = None
    """The least overlap along a strip, in per cent"""
    side_lap: Lap | None = None
    """The least overlap between strips, in per cent"""
    type: Literal[1, 2, 3, 4] | None = None
    """The type of orthophoto: 1 on a terrain model, 2 with buildings, 3 or 4 true"""
    terrain_accuracy_m: Positive | None = None
    """The terrain model's standard error in height, in metres"""
    declared_by: Filled | None = None
    """Declared by (name and company)"""

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if (self.first_day is None) != (self.last_day is None):
            raise ValueError("give both first_day and last_day")
        if self.first_day and self.last_day and self.first_day > self.last_day:
            raise ValueError("first_day is later than last_day")
        if not any(map(str.isalpha, self.declared_by or "")) and self.model_dump(exclude_none=True):
            raise ValueError(
                "declared_by names nobody; the producer must put a name to the answers"
            )
        return self

    def laid_over(self, product: Product) -> Product:
        """With the product's metadata. Where the two differ, the less favourable word counts."""
        merged: dict[str, Any] = {}
        for key, worse in _WORSE.items():
            stated = [getattr(own, key) for own in (self, product)]
            merged[key] = worse((value for value in stated if value is not None), default=None)
        days = [day for day in (self.first_day, self.last_day, *(product.period or ())) if day]
        merged["period"] = (min(days), max(days)) if days else None
        return product.model_copy(update=merged)
