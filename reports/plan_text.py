"""A sampling plan in plain words."""

from reports.terminal import columns
from rules.sampling.plans import Plan
from rules.sampling.risks import OperatingPoint, Risks
from rules.wording import counted, number

_CURVE_ROWS = 14


def plan_name(plan: Plan) -> str:
    """Which plan it is."""
    match plan.kind:
        case "iso-2859-1":
            return (
                f"ISO 2859-1, {plan.severity} inspection, level {plan.level}, "
                f"AQL {plan.good_percent:g} %, code letter {plan.letter}"
            )
        case "percentage":
            return f"FGI plan: {plan.sample_percent:g} % of the tiles, and at least two per block"
        case "two-point":
            return f"Designed to accept {plan.good_percent:g} % and reject {plan.bad_percent:g} %"
        case "limiting-quality":
            return f"Designed for an isolated lot, limiting quality {plan.bad_percent:g} %"


def plan_sentences(plan: Plan, risks: Risks) -> list[str]:
    """What to do, and what the plan can and cannot detect."""
    accept = f"at most {plan.ac} nonconforming" if plan.ac else "none nonconforming"
    rule = f"Accept the lot with {accept} (Ac {plan.ac}); reject it from {plan.re} (Re {plan.re})."
    if plan.full:
        return [
            f"The plan asks for {plan.wanted_n:,} tiles and the lot has {plan.lot_size:,}, which "
            f"means full inspection. {rule}",
            "No fault is missed by chance.",
        ]

    def lot(point: OperatingPoint) -> str:
        return f"{counted(point.nonconforming, 'nonconforming tile')} ({number(point.percent)} %)"

    def chance(value: float) -> str:
        return f"{100 * value:.1f} % of the time"

    producer = f"a lot with {lot(risks.good)} is rejected {chance(risks.producer_risk)}."
    if not risks.good.nonconforming:
        producer = "a faultless lot is never rejected, but "
        producer += "one bad tile may reject it." if not plan.ac else f"{plan.re} bad tiles may."
    return [
        f"Inspect {plan.n:,} of {counted(plan.lot_size, 'tile')}. {rule}",
        f"Producer's risk: {producer}",
        f"Customer's risk: a lot with {lot(risks.bad)} is still accepted "
        f"{chance(risks.consumer_risk)}.",
        f"The plan cannot be relied on for fewer faults than that: a lot with {lot(risks.even)} "
        f"is accepted {chance(risks.even.acceptance)}, and any one bad tile is seen only "
        f"{chance(plan.n / plan.lot_size)}.",
        "If rejected lots are inspected in full and corrected, the average outgoing quality is "
        f"never worse than {number(risks.outgoing_limit_percent, digits=2)} %.",
    ]


def plan_text(plan: Plan, risks: Risks) -> str:
    """The sentences, and the OC curve as a table with bars."""
    rows = [("Nonconforming", "Tiles", "Accepted", "", "Outgoing", "Inspected")]
    for point in risks.curve[:: -(-len(risks.curve) // _CURVE_ROWS)]:
        rows.append(
            (
                f"{point.percent:11.2f} %",
                f"{point.nonconforming:5}",
                f"{100 * point.acceptance:6.1f} %",
                "#" * round(25 * point.acceptance),
                f"{point.outgoing_percent:6.2f} %",
                f"{point.total_inspection:9.0f}",
            )
        )
    key = "Outgoing: average outgoing quality. Inspected: average total inspection, in tiles."
    return "\n".join([plan_name(plan), "", *plan_sentences(plan, risks), "", columns(rows), key])
