"""The report on A4 pages."""

from collections.abc import Mapping

from reports.page import render_report
from rules.errors import InputError
from rules.result import Result


def render_pdf(result: Result, pictures: Mapping[str, bytes], language: str | None) -> bytes:
    """The same report, with everything unfolded. It refers to nothing outside itself."""
    try:
        import weasyprint
    except (ImportError, OSError) as error:
        raise InputError(
            "A PDF needs WeasyPrint and the system's Pango: pip install 'orthoqc[pdf]'. "
            "Or print report.html from a browser."
        ) from error
    return weasyprint.HTML(string=render_report(result, pictures, language, paper=True)).write_pdf()
