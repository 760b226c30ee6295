"""The templates, with escaping on for all markup."""

from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined, select_autoescape

from rules.wording import counted, number


@cache
def environment() -> Environment:
    """The one template environment."""
    templates = Environment(
        loader=PackageLoader("reports"),
        autoescape=select_autoescape(("html", "svg", "xml")),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    templates.filters |= {"counted": counted, "number": number}
    return templates
