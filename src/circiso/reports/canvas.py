"""A matplotlib figure in the reports' style, whatever the user's own settings are."""

import io
import threading
from collections.abc import Callable
from functools import cache
from pathlib import Path

import matplotlib as mpl
from matplotlib import style
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ft2font import FT2Font
from matplotlib.ticker import FuncFormatter

from circiso.core.text import Text, msg
from circiso.reports.layout import spelt_out
from circiso.reports.wording import Wording

BLUE, GREEN, RED, GREY = "#1f5fa8", "#1b7a43", "#b3261e", "#666666"
WIDTH_IN = 7.0

_STYLE = {
    "font.size": 8.0,
    "text.parse_math": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.titlesize": 9.0,
    "axes.titlelocation": "left",
    "axes.linewidth": 0.6,
    "grid.color": "#dddddd",
    "grid.linewidth": 0.5,
    "lines.linewidth": 1.2,
    "legend.frameon": False,
    "savefig.dpi": 150,
    "svg.hashsalt": "circiso",
}
# The settings are global, and the page draws from several threads.
_DRAWING = threading.Lock()


def drawn(
    draw: Callable[[Figure], None], height_in: float, title: list[str], image_format: str
) -> bytes:
    """`title` has a line for each thing that the picture must say wherever it is pasted."""
    with _DRAWING, style.context(["default", _STYLE]):
        figure = Figure(figsize=(WIDTH_IN, height_in + 0.16 * len(title)), layout="constrained")
        if title:
            figure.suptitle("\n".join(map(lettered, title)), fontsize=8.0, fontweight="bold")
        draw(figure)
        image = io.BytesIO()
        figure.savefig(image, format=image_format)
    return image.getvalue()


def lettered(words: str, most: int = 90) -> str:
    """Users' text, fit for one line of a plot."""
    words = spelt_out(words, lambda c: c.isprintable() and ord(c) in _glyphs())
    return words if len(words) <= most else f"{words[: most // 2]}…{words[1 - most // 2 :]}"


@cache
def _glyphs() -> frozenset[int]:
    folder = Path(mpl.get_data_path(), "fonts", "ttf")
    faces = (FT2Font(str(folder / name)) for name in ("DejaVuSans.ttf", "DejaVuSans-Bold.ttf"))
    return frozenset.intersection(*(frozenset(face.get_charmap()) for face in faces))


def label_axes(axes: Axes, say: Wording, x: Text | None, y: Text) -> None:
    """Name the axes in the report's language."""
    axes.set_xlabel(say(x) if x else "")
    axes.set_ylabel(say(y))
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(FuncFormatter(lambda at, _: say.number(round(at, 9) + 0.0, ".9g")))


def frequency_axis(highest_hz: float) -> tuple[float, Text]:
    """The hertz in the axis's unit, and its name."""
    return (1e9, msg("Frequency, GHz")) if highest_hz >= 1e9 else (1e6, msg("Frequency, MHz"))
