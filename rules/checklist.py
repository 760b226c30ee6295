"""The outcome of a rule that looks for any of several faults."""

from collections.abc import Iterable

from rules.findings import Outcome, Status
from rules.messages import say, sentences

_MOST_TOLD = 6


def none_of(faults: Iterable[str], otherwise: str, value: float | None = None) -> Outcome:
    """Fail with the sentences of the faults, or pass with `otherwise`."""
    told = list(dict.fromkeys(faults))
    if not told:
        return Outcome(Status.PASS, otherwise, value)
    if (untold := len(told) - _MOST_TOLD) > 0:
        told[_MOST_TOLD:] = [say("faults.more", "Further faults: {count}.", count=untold)]
    return Outcome(Status.FAIL, sentences(*told), value)
