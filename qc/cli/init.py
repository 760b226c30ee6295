"""`orthoqc init`"""

from pathlib import Path

import click

from rules.errors import InputError


@click.command("init")
@click.argument("path", required=False, type=click.Path(dir_okay=False, path_type=Path))
@click.option("--spec", multiple=True, metavar="NAME", help="A spec to extend. Default: orto2.")
@click.option("--metadata", is_flag=True, help="Write a template for Geoforum's metadata instead.")
def command(path: Path | None, spec: tuple[str, ...], metadata: bool) -> None:
    """Write a commented contract file, by default contract.toml."""
    from qc.formats import atomic
    from reports.catalogue import contract_template

    path = path or Path("metadata.toml" if metadata else "contract.toml")
    if path.exists():
        raise InputError(f"{path} exists already; give another name.")
    if metadata:
        from qc.formats.product_metadata import metadata_text
        from rules.evidence.product import Product, Shipment

        atomic.write_text(path, metadata_text(Product(), Shipment()))
        click.echo(f"Wrote {path}. Fill it in, and deliver it with the tiles.")
        return
    atomic.write_text(path, contract_template(spec or ("orto2",)))
    click.echo(f"Wrote {path}. Edit it, then run: orthoqc check TILES --spec {path} --out RESULT")
