"""`orthoqc plan`"""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

from qc.cli.options import json_option, plan_options, spec_option
from rules.errors import InputError


@click.command("plan")
@click.option("--lot-size", required=True, type=click.IntRange(1, 10**8), help="Tiles in the lot.")
@plan_options
@click.option(
    "--block-count",
    default=1,
    type=click.IntRange(min=1),
    help="With --sample-percent: the number of blocks, each of which gives two tiles or more.",
)
@spec_option("none")
@click.option(
    "--chart", type=click.Path(dir_okay=False, path_type=Path), help="Draw the curves in this SVG."
)
@json_option
def command(
    lot_size: int,
    block_count: int,
    spec: tuple[str, ...],
    chart: Path | None,
    as_json: bool,
    **options: Any,
) -> None:
    """Show a sampling plan, and what it can and cannot detect."""
    from qc.check.request import request_for
    from qc.formats import atomic
    from reports.plan_text import plan_text
    from rules.sampling.plans import choose_plan
    from rules.sampling.risks import risks_of

    terms = request_for((), spec, options).sampling
    if block_count > 1 and (terms.sample_percent is None or block_count > lot_size):
        raise InputError("--block-count needs --sample-percent, and at least as many tiles.")
    sizes = [(lot_size + block) // block_count for block in range(block_count)]
    plan = choose_plan(terms, sizes, terms.severity or "normal")
    risks = risks_of(plan)
    if chart:
        from reports.charts.sampling import operating_curves

        if chart.suffix.lower() != ".svg":
            raise InputError(f"--chart writes SVG; name the file {chart.with_suffix('.svg')}.")
        atomic.write_bytes(chart, operating_curves(plan, risks))
    both = {"producer_risk": risks.producer_risk, "consumer_risk": risks.consumer_risk}
    figures = asdict(plan) | {"full_inspection": plan.full} | both | asdict(risks)
    click.echo(json.dumps(figures, indent=1) if as_json else plan_text(plan, risks))
