"""A plan's operating characteristic, and a supplier's lots on a p chart."""

from collections.abc import Sequence

from matplotlib.figure import Figure

from reports.charts.figure import FAULT, GOOD, LINE, MUTED, chart
from rules.sampling.plans import Plan
from rules.sampling.risks import Risks
from rules.sampling.switching import PastLot
from rules.statistics.control import p_chart
from rules.verdict import Verdict


@chart
def operating_curves(plan: Plan, risks: Risks) -> Figure:
    """The chance of acceptance, average outgoing quality and average total inspection."""
    figure = Figure(figsize=(10, 3))
    spacing = {"left": 0.05, "right": 0.985, "top": 0.89, "bottom": 0.17, "wspace": 0.25}
    oc, outgoing, total = figure.subplots(1, 3, width_ratios=(1.6, 1, 1), gridspec_kw=spacing)
    shares = [point.percent for point in risks.curve]
    for axes, title, values in (
        (
            oc,
            f"Chance of acceptance (%): n {plan.n}, Ac {plan.ac}",
            [100 * p.acceptance for p in risks.curve],
        ),
        (outgoing, "Average outgoing quality (%)", [p.outgoing_percent for p in risks.curve]),
        (total, "Average total inspection (tiles)", [p.total_inspection for p in risks.curve]),
    ):
        axes.plot(shares, values, color=LINE)
        axes.set(title=title, xlabel="nonconforming in the lot (%)", xlim=(0, None), ylim=(0, None))
    for point, marker, colour, label in (
        (risks.good, "o", GOOD, f"producer's risk {100 * risks.producer_risk:.1f} %"),
        (risks.bad, "s", FAULT, f"customer's risk {100 * risks.consumer_risk:.1f} %"),
    ):
        oc.plot(
            point.percent, 100 * point.acceptance, marker, color=colour, label=label, clip_on=False
        )
    oc.legend()
    return figure


@chart
def lots_chart(lots: Sequence[PastLot]) -> Figure:
    """The nonconforming share of each sample, against limits that follow its size."""
    figure = Figure(figsize=(10, 2.6))
    axes = figure.add_axes((0.05, 0.18, 0.935, 0.68))
    centre, limits = p_chart([lot.n for lot in lots], [lot.nonconforming for lot in lots])
    numbers, shares = range(1, len(lots) + 1), [100 * lot.nonconforming / lot.n for lot in lots]
    edges = [number - 0.5 for number in range(1, len(lots) + 2)]
    axes.stairs(
        [100 * v for v in limits], edges, baseline=None, color=FAULT, ls="--", label="limit"
    )
    axes.axhline(100 * centre, color=MUTED, lw=1, label="mean")
    axes.plot(numbers, shares, "o-", color=LINE, ms=4, clip_on=False)
    rejected = [i for i, lot in enumerate(lots) if lot.verdict is Verdict.REJECTED]
    x, y = [i + 1 for i in rejected], [shares[i] for i in rejected]
    axes.plot(x, y, "x", color=FAULT, ms=10, mew=2, label="rejected", clip_on=False)
    axes.set(title="p chart: nonconforming in the sample (%)", xlabel="lot", ylim=(0, None))
    axes.locator_params(axis="x", integer=True)
    axes.legend(loc="lower right", bbox_to_anchor=(1, 0.98), ncols=3)
    return figure
