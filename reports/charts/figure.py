"""The look that all charts share."""

import io
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import wraps
from typing import ParamSpec

import matplotlib as mpl
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.text import Text

from reports.translation import Language, language

P = ParamSpec("P")

INK, MUTED, LINE, FAULT, GOOD = "#1c2530", "#5c6773", "#27629c", "#b3261e", "#1b7340"
_STYLE = {
    "font.size": 9,
    "font.family": "sans-serif",
    "font.sans-serif": ["DejaVu Sans", "Arial"],
    "text.parse_math": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": MUTED,
    "axes.titlesize": 9.5,
    "axes.titlelocation": "left",
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-6, 9),
    "legend.frameon": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "orthoqc",
}


_LANGUAGE = ContextVar("language", default="en")


@contextmanager
def speaking(code: str) -> Iterator[None]:
    """Draw charts in a language, for the length of the block."""
    token = _LANGUAGE.set(code)
    try:
        yield
    finally:
        _LANGUAGE.reset(token)


def _translate(figure: Figure, own: Language) -> None:
    """Before the layout, so that legends make room for longer words."""
    for text in figure.findobj(Text):
        text.set_text(own.text(text.get_text()))
    for axis in figure.findobj(Axis):
        axis.set_major_formatter(lambda value, _: own.text(f"{round(value, 9) + 0:.10g}"))


def chart(draw: Callable[P, Figure]) -> Callable[P, bytes]:
    """Turn a function that makes a figure into one that returns it as styled SVG."""

    @wraps(draw)
    def as_svg(*args: P.args, **kwargs: P.kwargs) -> bytes:
        buffer = io.BytesIO()
        with mpl.rc_context(_STYLE):  # type: ignore[arg-type]
            figure = draw(*args, **kwargs)
            if (code := _LANGUAGE.get()) != "en":
                _translate(figure, language(code))
            figure.savefig(buffer, format="svg", metadata={"Date": None})
        return buffer.getvalue()

    return as_svg
