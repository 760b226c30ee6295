"""`orthoqc scanner`"""

import json
from dataclasses import asdict
from pathlib import Path

import click

from qc.cli.options import FILE, Number, json_option
from rules.errors import InputError

_GRID = {
    "x": ("xmm",),
    "y": ("ymm",),
    "column": ("col", "sample", "scanx"),
    "row": ("line", "scany"),
}
_TABLET = {"density": ("d",), "mean": ("grey", "gray", "dn"), "noise": ("std", "sd", "stdev")}


@click.command("scanner")
@click.option("--grid", type=FILE, help="A table of x, y (calibrated, mm) and column, row.")
@click.option("--tablet", type=FILE, help="A table of density, mean and noise for each step.")
@click.option("--noise-tolerance", type=Number(min=0), help="The most noise, in grey values.")
@json_option
def command(
    grid: Path | None, tablet: Path | None, noise_tolerance: float | None, as_json: bool
) -> None:
    """Test a film scanner (FGI 4.2.1). The exit code is the verdict."""
    import numpy as np

    from qc.formats.tables.numeric import read_numbers
    from reports.terminal import findings_text
    from rules.film_scanner import grid_outcomes, tablet_outcomes
    from rules.findings import Finding
    from rules.verdict import decide

    if not (grid or tablet) or (noise_tolerance is not None and not tablet):
        raise InputError("Give --grid, --tablet or both. --noise-tolerance goes with --tablet.")
    outcomes = []
    notes: list[str] = []
    if grid:
        rows, grid_notes = read_numbers(grid, _GRID, in_mm=("x", "y"))
        notes += grid_notes
        points = np.array(rows)
        outcomes += [("scanner.grid", o) for o in grid_outcomes(points[:, :2], points[:, 2:])]
    if tablet:
        rows, tablet_notes = read_numbers(tablet, _TABLET)
        notes += tablet_notes
        steps = np.array(rows)
        outcomes += [("scanner.tablet", o) for o in tablet_outcomes(steps, noise_tolerance)]
    for note in notes:
        click.echo(f"Note: {note}", err=True)
    findings = [
        Finding(id, o.subject or "", o.status, o.value, "", o.limit, o.message, True)
        for id, o in outcomes
    ]
    verdict = decide(findings).verdict
    if as_json:
        click.echo(
            json.dumps({"verdict": verdict, "findings": list(map(asdict, findings))}, indent=1)
        )
    else:
        click.echo(f"{findings_text(findings)}\n{verdict.upper()}")
    raise click.exceptions.Exit(verdict.exit_code)
