"""A lot's histogram, control chart and failures."""

from collections.abc import Callable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from circiso.core.arrays import Real, real
from circiso.core.statistics import histogram_of
from circiso.core.text import msg
from circiso.record.lot import LotRecord
from circiso.reports import canvas
from circiso.reports.canvas import BLUE, GREY, RED
from circiso.reports.wording import Wording

_FAILURE_BINS = 20
_PAIR_COLOURS = (RED, BLUE, "#e0a030", canvas.GREEN, "#7b4fa3", GREY)


def _chart(lot: LotRecord, say: Wording, draw: Callable[[Axes], None], image_format: str) -> bytes:
    def with_legend(figure: Figure) -> None:
        axes = figure.subplots()
        draw(axes)
        columns = 2 if max(map(len, axes.get_legend_handles_labels()[1])) > 24 else 4
        figure.legend(loc="outside lower center", ncols=columns)

    title = list(filter(None, [say.banner(lot.simulated)]))
    return canvas.drawn(with_legend, 2.3, title, image_format)


def _margins_db(lot: LotRecord) -> Real:
    return real(list(lot.margins_db.values()))


def histogram(lot: LotRecord, say: Wording, image_format: str) -> bytes:
    def draw(axes: Axes) -> None:
        axes.set_title(say(msg("Histogram of the margins")))
        counts, edges_db = histogram_of(_margins_db(lot))
        colours = [RED if edge_db < 0.0 else BLUE for edge_db in edges_db[:-1]]
        axes.bar(edges_db[:-1], counts, np.diff(edges_db), align="edge", color=colours, ec="white")
        axes.axvline(0.0, color=RED, label=say(msg("Limit")))
        axes.axvline(float(_margins_db(lot).mean()), color="black", ls="-.", label=say(msg("Mean")))
        axes.yaxis.set_major_locator(MaxNLocator(integer=True, nbins=6))
        canvas.label_axes(axes, say, msg("Margin, dB"), msg("Number of devices"))

    return _chart(lot, say, draw, image_format)


def control_chart(lot: LotRecord, say: Wording, image_format: str) -> bytes:
    def draw(axes: Axes) -> None:
        axes.set_title(say(msg("Control chart of the margins")))
        margins_db = _margins_db(lot)
        order = np.arange(1, margins_db.size + 1)
        size = 3.5 if margins_db.size <= 100 else 1.5
        axes.plot(order, margins_db, "o-", color=BLUE, markersize=size, linewidth=size / 5.0)
        axes.axhline(0.0, color=RED, label=say(msg("Limit")))
        if (found := lot.capability) is not None:
            axes.axhline(found.mean_db, color="black", ls="-.", lw=0.8, label=say(msg("Mean")))
            axes.axhline(found.lower_control_db, color=GREY, ls="--")
            name = say(msg("Control limits"))
            axes.axhline(found.upper_control_db, color=GREY, ls="--", label=name)
            beyond = found.beyond_control(margins_db)
            axes.plot(order[beyond], margins_db[beyond], "o", color=RED, fillstyle="none", ms=8)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        canvas.label_axes(axes, say, msg("Device, in the order of measurement"), msg("Margin, dB"))

    return _chart(lot, say, draw, image_format)


def failure_chart(
    lot: LotRecord, band_hz: tuple[float, float], say: Wording, image_format: str
) -> bytes:
    def draw(axes: Axes) -> None:
        axes.set_title(say(msg("Failures by the frequency of the worst point")))
        unit_hz, name = canvas.frequency_axis(band_hz[1])
        by_pair: dict[str, list[float]] = {}
        for each in lot.failures:
            by_pair.setdefault(each.pair.label, []).append(each.worst.frequency_hz / unit_hz)
        edges = np.histogram_bin_edges(real(band_hz) / unit_hz, _FAILURE_BINS)
        below = np.zeros(_FAILURE_BINS)
        for index, (label, frequencies) in enumerate(by_pair.items()):
            counts = np.histogram(frequencies, edges)[0]
            colour, label = _PAIR_COLOURS[index % len(_PAIR_COLOURS)], canvas.lettered(label, 36)
            axes.bar(
                edges[:-1], counts, np.diff(edges), below, align="edge", color=colour, label=label
            )
            below = below + counts
        axes.set_ylim(0.0, 1.08 * below.max())
        axes.yaxis.set_major_locator(MaxNLocator(integer=True, nbins=6))
        canvas.label_axes(axes, say, name, msg("Number of failures"))

    return _chart(lot, say, draw, image_format)
