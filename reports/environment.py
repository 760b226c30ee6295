"""The templates, with escaping on for all markup."""

from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined, select_autoescape

from reports.language import ENGLISH, Language
from reports.measurer import who_measured
from rules.wording import number

_NO_VALUE = "–"


@cache
def environment(language: Language = ENGLISH) -> Environment:
    """The template environment of a language. Its filters write numbers in that language."""

    def brief(value: float, digits: int = 3) -> str:
        return language.digits(number(value, digits=digits))

    def fixed(value: float | None, decimals: int) -> str:
        return _NO_VALUE if value is None else language.digits(f"{value:.{decimals}f}")

    def grouped(count: int) -> str:
        return language.digits(f"{count:,}")

    templates = Environment(
        loader=PackageLoader("reports"),
        autoescape=select_autoescape(("html", "svg", "xml")),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        extensions=["jinja2.ext.i18n"],
    )
    templates.install_gettext_translations(language, newstyle=True)  # type: ignore[attr-defined]
    templates.filters |= {
        "number": brief,
        "fixed": fixed,
        "grouped": grouped,
        "term": language.term,
        "who_measured": who_measured,
        "tell": language.tell,
    }
    return templates
