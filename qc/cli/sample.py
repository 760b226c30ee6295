"""`orthoqc sample`"""

from pathlib import Path
from typing import Any

import click

from qc.cli.options import DELIVERED, check_options
from rules.errors import InputError


@click.command("sample")
@click.argument("paths", nargs=-1, required=True, type=DELIVERED, metavar="PATH...")
@check_options
def command(
    paths: tuple[Path, ...],
    out: Path,
    spec: tuple[str, ...],
    workers: int | None,
    progress: bool,
    **options: Any,
) -> None:
    """Draw and export the sample without inspecting it, for field work.

    A later `check` with the same plan and --out inspects the same tiles.
    """
    from qc.check.discover import discover_lot
    from qc.check.given import read_inputs
    from qc.check.request import request_for
    from qc.check.sample import draw_sample
    from qc.runtime.run import running
    from reports.plan_text import plan_name
    from reports.terminal import printable

    request = request_for(paths, spec, options)
    if not request.sampling.has_plan:
        raise InputError("A sample needs --aql, --sample-percent or --bad-percent.")
    with running(out, workers, progress) as run:
        lot = discover_lot(request, run)
        read_inputs(request, lot, run)  # a bad table should be mended before the field work
        run.notes.clear()
        lot = draw_sample(lot, request, run)
    for tile in lot.tiles:
        if tile.evidence.inspected:
            click.echo(printable(tile.file.name))
    assert lot.sample.plan is not None
    written = f"Seed {lot.sample.seed}. Wrote sample.csv and sample.gpkg in {out}."
    click.echo(f"{plan_name(lot.sample.plan)}.", err=True)
    click.echo(" ".join(run.notes) if lot.sample.seed is None else written, err=True)
