"""The outcome of a rule that looks for any of several faults."""

from collections.abc import Iterable

from rules.findings import Outcome, Status

_MOST_TOLD = 6


def none_of(faults: Iterable[str], otherwise: str, value: float | None = None) -> Outcome:
    """Fail with the sentences of the faults, or pass with `otherwise`."""
    told = list(dict.fromkeys(faults))
    if not told:
        return Outcome(Status.PASS, otherwise, value)
    more = [f"Further faults: {len(told) - _MOST_TOLD}."] if len(told) > _MOST_TOLD else []
    return Outcome(Status.FAIL, " ".join([*told[:_MOST_TOLD], *more]), value)
