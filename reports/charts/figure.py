"""The look that all charts share."""

import io
from collections.abc import Callable
from functools import wraps
from typing import ParamSpec

import matplotlib as mpl
from matplotlib.figure import Figure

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


def chart(draw: Callable[P, Figure]) -> Callable[P, bytes]:
    """Turn a function that makes a figure into one that returns it as styled SVG."""

    @wraps(draw)
    def as_svg(*args: P.args, **kwargs: P.kwargs) -> bytes:
        buffer = io.BytesIO()
        with mpl.rc_context(_STYLE):  # type: ignore[arg-type]
            draw(*args, **kwargs).savefig(buffer, format="svg", metadata={"Date": None})
        return buffer.getvalue()

    return as_svg
