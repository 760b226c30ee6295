"""`orthoqc specs`"""

import click


@click.command("specs")
@click.argument("names", nargs=-1, metavar="[NAME|FILE]...")
def command(names: tuple[str, ...]) -> None:
    """List the built-in specs, or show what specs and contracts require."""
    from reports.catalogue import spec_list, spec_text
    from rules.specs.combine import load_spec

    click.echo(spec_text(load_spec(names)) if names else spec_list(), nl=False)
