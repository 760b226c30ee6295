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
    from qc.workflows.check import prepared
    from qc.workflows.settings import settings_for
    from reports.plan_text import plan_name
    from reports.terminal import printable

    settings = settings_for(spec, options)
    if not settings.sampling.has_plan:
        raise InputError("A sample needs --aql, --sample-percent or --bad-percent.")
    with prepared(paths, out, settings, workers, progress) as inspection:
        selection = inspection.selection
    for tile in selection.lot.tiles:
        if tile.evidence.inspected:
            click.echo(printable(tile.file.name))
    assert selection.plan is not None
    written = f"Seed {selection.seed}. Wrote sample.csv and sample.gpkg in {out}."
    click.echo(f"{plan_name(selection.plan)}.", err=True)
    click.echo(" ".join(selection.notes) if selection.seed is None else written, err=True)
