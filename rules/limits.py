"""The settings that a spec gives a rule."""

from typing import Annotated, ClassVar, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, model_validator


def _ordered(pair: list[float]) -> list[float]:
    if pair[0] > pair[1]:
        raise ValueError("the lower limit must come first")
    return pair


Positive = Annotated[float, Field(gt=0)]
NonNegative = Annotated[float, Field(ge=0)]
Percent = Annotated[float, Field(ge=0, le=100)]
Interval = Annotated[list[float], Field(min_length=2, max_length=2), AfterValidator(_ordered)]


class Limits(BaseModel):
    """Base of every rule's settings. Each field is a key in a spec; its docstring is its help."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        strict=True,
        allow_inf_nan=False,
        use_attribute_docstrings=True,
        defer_build=True,  # a check uses few of the rules, and should not wait for the rest
    )

    # Keys that, when a spec leaves them out, take the value of (another rule, its key).
    borrows: ClassVar[dict[str, tuple[str, str]]] = {}

    @model_validator(mode="after")
    def _least_first(self) -> Self:
        for key, least in self:
            twin = key.replace("min_", "max_", 1)
            most = getattr(self, twin, None) if key.startswith("min_") else None
            if least is not None and most is not None and least > most:
                raise ValueError(f"{key} is larger than {twin}")
        return self
