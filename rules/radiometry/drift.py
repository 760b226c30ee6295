from collections.abc import Iterator

from pydantic import PositiveInt

from rules.evidence.lot import LotEvidence
from rules.findings import Outcome, Status
from rules.limits import Limits
from rules.registry import Scope, rule
from rules.statistics.control import FEWEST_POINTS, PATTERNS
from rules.statistics.process import process_charts
from rules.wording import number


class DriftLimits(Limits):
    latest_tiles: PositiveInt = 3
    """How many of the newest tiles are looked at."""


@rule("radiometry.drift", scope=Scope.BLOCK)
def drift(lot: LotEvidence, limits: DriftLimits) -> Iterator[Outcome]:
    """Production is steady: the newest tiles give no signal on the control charts.

    A signal comes well before a limit is crossed, while there is still time to act. `watch` adds
    this rule, as advice. There is one finding for each chart, and its value is the newest tile's.
    [The charts and their run rules](../watching.md#control-charts).
    """
    charts = process_charts(lot)
    if not charts:
        yield Outcome(Status.NOT_RUN, f"A control chart needs {FEWEST_POINTS} tiles.")
    for chart in charts:
        status, message = Status.PASS, f"The {chart.name} is steady."
        if chart.signals and chart.signals[-1].index >= len(chart.values) - limits.latest_tiles:
            signal, status = chart.signals[-1], Status.FAIL
            message = (
                f"The {chart.name} shows {PATTERNS[signal.pattern]}, at "
                f"{chart.tiles[signal.index]}: {number(chart.values[signal.index])} against a "
                f"centre of {number(chart.centre)}."
            )
        yield Outcome(status, message, chart.values[-1], "no signal", chart.name)
