"""`orthoqc rules`"""

import click


@click.command("rules")
@click.argument("id", required=False)
def command(id: str | None) -> None:
    """List the rules, or explain one."""
    from reports.catalogue import rule_list, rule_page
    from rules.registry import find_rule

    click.echo(rule_page(find_rule(id)) if id else rule_list(), nl=False)
