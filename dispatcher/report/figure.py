"""The look that all plots share, and how one gets into a page."""

import base64
import io
import warnings
from collections.abc import Callable
from functools import wraps
from typing import Any, Concatenate, ParamSpec

import matplotlib
from matplotlib.figure import Figure

P = ParamSpec("P")

INK, MUTED, FAINT = "#15202e", "#526275", "#c3cdda"
BLUE, ORANGE, PURPLE = "#0b62c4", "#d96b00", "#6b46c1"
USE_COLOURS = {
    "flux": BLUE,
    "pointing": "#5aa7ee",
    "diode": "#0a2f5c",
    "slew": "#b3cbe4",
    "lost": "#8f0f2c",
    "weather": "#f0a030",
    "held": PURPLE,
    "fault": "#e0454f",
    "idle": "#e3e6ea",
}
PAGE_WIDTH_IN = 10.0

_STYLE: dict[Any, Any] = {
    "font.size": 9.5,
    "text.color": INK,
    "text.parse_math": False,  # a name may hold a dollar sign
    "axes.edgecolor": FAINT,
    "axes.labelcolor": MUTED,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.grid": True,
    "axes.titlesize": 10,
    "axes.formatter.useoffset": False,
    "grid.color": "#e6ebf1",
    "xtick.color": FAINT,
    "ytick.color": FAINT,
    "xtick.labelcolor": MUTED,
    "ytick.labelcolor": MUTED,
    "legend.frameon": False,
    "timezone": "UTC",
    "svg.hashsalt": "dispatcher",  # the same data then give the same file
}


def plot(height_in: float) -> Callable[[Callable[Concatenate[Figure, P], None]], Callable[P, str]]:
    """Turn a function that draws on a figure into one that returns an image's data address."""

    def decorate(draw: Callable[Concatenate[Figure, P], None]) -> Callable[P, str]:
        @wraps(draw)
        def image(*args: P.args, **kwargs: P.kwargs) -> str:
            svg = io.BytesIO()
            with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Glyph .* missing")
                figure = Figure(figsize=(PAGE_WIDTH_IN, height_in), layout="constrained")
                draw(figure, *args, **kwargs)
                figure.savefig(svg, format="svg", metadata={"Date": None})
            return data_address("image/svg+xml", svg.getvalue())

        return image

    return decorate


def data_address(media_type: str, content: bytes) -> str:
    return f"data:{media_type};base64,{base64.b64encode(content).decode()}"
