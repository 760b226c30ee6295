"""The settings that a spec gives a rule, and the comparison of a value with them."""

from dataclasses import dataclass
from typing import Annotated, ClassVar, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, model_validator

from rules.findings import Outcome, Status
from rules.wording import number, quantity

# A value equal to its limit but for floating-point noise counts as equal.
_NOISE = 1e-9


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
        extra="forbid", frozen=True, strict=True, allow_inf_nan=False, use_attribute_docstrings=True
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


@dataclass(frozen=True)
class Range:
    """The values that pass. Either end may be open; `strict` makes the ends themselves fail."""

    low: float | None = None
    high: float | None = None
    unit: str = ""
    strict: bool = False

    def holds(self, value: float) -> bool:
        """Whether the value passes. NaN never does."""
        slack = -_NOISE if self.strict else _NOISE
        above = self.low is None or value >= self.low - slack * max(1.0, abs(self.low))
        below = self.high is None or value <= self.high + slack * max(1.0, abs(self.high))
        return above and below

    def __str__(self) -> str:
        if self.low is not None and self.high is not None:
            return f"{number(self.low, digits=6)} to {quantity(self.high, self.unit, digits=6)}"
        if self.high is not None:
            return f"{'<' if self.strict else '≤'} {quantity(self.high, self.unit, digits=4)}"
        if self.low is not None:
            return f"{'>' if self.strict else '≥'} {quantity(self.low, self.unit, digits=4)}"
        return "none"

    def show(self, value: float) -> str:
        """The value and unit, with enough digits to tell it from the ends."""
        return quantity(value, self.unit, self.low, self.high)

    def judge(self, value: float, what: str, more: str = "", subject: str | None = None) -> Outcome:
        """Pass or fail, with the message "<what> is <value>. <more>"."""
        status = Status.PASS if self.holds(value) else Status.FAIL
        message = f"{what} is {self.show(value)}. {more}".rstrip()
        return Outcome(status, message, float(value), str(self), subject)
