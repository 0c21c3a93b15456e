"""A lot's histograms, control charts and failures."""

import textwrap
from collections.abc import Callable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from circiso.core.arrays import real
from circiso.core.statistics import histogram_of
from circiso.core.text import msg
from circiso.record.lot import LotRecord
from circiso.record.rows import line_name
from circiso.record.spread import Spread, cause_title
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


def spread_charts(lot: LotRecord, spread: Spread, say: Wording, image_format: str) -> bytes:
    """One quantity's control chart, and beside it the histogram on the same scale."""

    def draw(figure: Figure) -> None:
        control, histogram = figure.subplots(1, 2, sharey=True, width_ratios=(3, 1))
        _control_chart(control, spread, say)
        figure.legend(loc="outside lower center", ncols=3)
        _histogram(histogram, spread, say)

    return canvas.drawn(draw, 2.1, list(filter(None, [say.banner(lot.simulated)])), image_format)


def _histogram(axes: Axes, spread: Spread, say: Wording) -> None:
    axes.set_title(say(msg("Histogram")))
    counts, edges = histogram_of(spread.margins)
    colours = [RED if edge < 0.0 else BLUE for edge in edges[:-1]]
    axes.barh(edges[:-1], counts, np.diff(edges), align="edge", color=colours, ec="white", lw=0.3)
    axes.axhline(0.0, color=RED)
    axes.use_sticky_edges = False
    axes.set_xlim(left=0.0)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, nbins=4))
    axes.set_xlabel(say(msg("Number of devices")))


def _control_chart(axes: Axes, spread: Spread, say: Wording) -> None:
    axes.set_title(say(msg("{quantity}: control chart", quantity=spread.title)))
    margins = spread.margins
    order = np.arange(1, margins.size + 1)
    size = 3.5 if margins.size <= 100 else 1.5
    axes.plot(order, margins, "o-", color=BLUE, markersize=size, linewidth=size / 5.0)
    axes.axhline(0.0, color=RED, label=say(msg("Limit")))
    if (found := spread.capability) is not None:
        axes.axhline(found.mean_db, color="black", ls="-.", lw=0.8, label=say(msg("Mean")))
        axes.axhline(found.lower_control_db, color=GREY, ls="--")
        axes.axhline(found.upper_control_db, color=GREY, ls="--", label=say(msg("Control limits")))
        beyond = found.beyond_control(margins)
        axes.plot(order[beyond], margins[beyond], "o", color=RED, fillstyle="none", ms=8)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    canvas.label_axes(axes, say, msg("Device, in the order of measurement"), spread.axis_title)


def pareto_chart(lot: LotRecord, say: Wording, image_format: str) -> bytes:
    """The devices that failed on each quantity, and their running share of all these counts."""

    def draw(axes: Axes) -> None:
        axes.set_title(say(msg("Pareto chart of the causes of failure")))
        counts, places = np.array(list(lot.causes.values())), np.arange(len(lot.causes))
        axes.bar_label(
            axes.bar(places, counts, 0.6, color=BLUE), label_type="center", color="white"
        )
        sums = counts.cumsum()
        axes.plot(places, sums, "o-", color=RED, ms=4, label=say(msg("Running share")))
        for place, total in zip(places, sums, strict=True):
            share = f"{100.0 * total / sums[-1]:.0f} %"
            axes.annotate(share, (place, total), (0, 5), textcoords="offset points", ha="center")
        axes.set(ylim=(0.0, 1.2 * sums[-1]), xlim=(-1.0, len(places)))
        axes.yaxis.set_major_locator(MaxNLocator(integer=True, nbins=6))
        axes.set_ylabel(say(msg("Number of devices")))
        axes.set_xticks(places, [textwrap.fill(say(cause_title(c)), 16) for c in lot.causes])

    return _chart(lot, say, draw, image_format)


def failure_chart(
    lot: LotRecord, band_hz: tuple[float, float], say: Wording, image_format: str
) -> bytes:
    def draw(axes: Axes) -> None:
        axes.set_title(say(msg("Failures by the frequency of the worst point")))
        unit_hz, name = canvas.frequency_axis(band_hz[1])
        by_line: dict[str, list[float]] = {}
        few = len({(each.quantity, each.pair) for each in lot.failures}) <= len(_PAIR_COLOURS)
        for each in lot.failures:
            title = line_name(each) if few else cause_title(each.quantity)
            by_line.setdefault(say(title), []).append(each.worst.frequency_hz / unit_hz)
        edges = np.histogram_bin_edges(real(band_hz) / unit_hz, _FAILURE_BINS)
        below = np.zeros(_FAILURE_BINS)
        for index, (label, frequencies) in enumerate(by_line.items()):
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
