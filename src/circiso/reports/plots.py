"""Any quantity against frequency, with its interval and its limits."""

import textwrap
from collections.abc import Sequence
from typing import Literal

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from circiso.core.arrays import Real, real
from circiso.core.quantities import quantities
from circiso.core.result import Outcome
from circiso.core.text import joined, msg
from circiso.core.traces import Pair
from circiso.i18n import Language
from circiso.record.rows import (
    by_quantity,
    interval_title,
    line_text,
    outcome_name,
    quantity_title,
    scope_text,
    table_of,
    worst_lines,
)
from circiso.record.run import Run
from circiso.reports import canvas
from circiso.reports.canvas import BLUE, GREEN, RED
from circiso.reports.scope import by_the_standard
from circiso.reports.wording import Wording

# Up to this many readings are drawn as points: a line would claim what was not measured.
_FEW = 15
_MOST_IN_BAND = 1000
# A mid-band null must not flatten the part that decides.
_HEADROOM_DB = 20.0
# An interval with no upper bound is shaded to the top.
_OFF_THE_SCALE = 1e3
_COLOURS = (BLUE, "#c26a00", "#00838f", "#7a4fb5", "#6d4c41", "#c2408a")
_DASHES: tuple[Literal["-", "--", ":", "-."], ...] = ("-", "--", ":", "-.")
_MARKERS: dict[str, str] = dict(zip(_DASHES, "osD^", strict=True))
_MOST_IN_A_COLUMN = 3


def run_plot(run: Run, language: Language, image_format: str) -> bytes:
    """A run as one picture, in "png" or "svg". Isolation alone has a panel for each pair."""
    if len(table_of(run)) == len(run.pairs):
        return pairs_plot(run, run.pairs, Wording(language), image_format)
    return quantities_plot(run, Wording(language), image_format)


def quantities_plot(run: Run, say: Wording, image_format: str) -> bytes:
    """A panel for each quantity, with all its lines and the interval of the worst."""
    groups = list(by_quantity(table_of(run)).values())
    columns = 1 if len(groups) <= _MOST_IN_A_COLUMN else 2
    rows = -(-len(groups) // columns)
    settings = list(dict.fromkeys(each.pair.setting for each in table_of(run)))

    def draw(figure: Figure) -> None:
        legend: dict[str, Artist] = {}
        for index, own in enumerate(groups):
            axes = figure.add_subplot(rows, columns, index + 1)
            paths: dict[str, Artist] = {}
            unit_hz, name = canvas.frequency_axis(max(o.frequency_hz[-1] for o in table_of(run)))
            (worst,) = worst_lines(own)
            for each in own:
                path = _path(each)
                colour = _COLOURS[[*paths, path].index(path) % len(_COLOURS)]
                dash = _DASHES[settings.index(each.pair.setting) % len(_DASHES)]
                _curve(axes, each, unit_hz, colour, dash, "")
                paths[path] = Line2D([], [], color=colour)
                if each is worst:
                    shaded = say(interval_title(run, [each]))
                    _band(axes, each.frequency_hz / unit_hz, each.lower, each.upper, colour, "")
                    legend[shaded] = Patch(color=canvas.GREY, alpha=0.3, linewidth=0)
                if len(settings) > 1:
                    setting = canvas.lettered(_setting(each), 24)
                    legend[setting] = Line2D([], [], color=canvas.GREY, linestyle=dash)
            _limits_and_worst(axes, run, own, unit_hz, say)
            axes.set_ylim(_range(own))
            x = name if index >= len(groups) - columns else None
            canvas.label_axes(axes, say, x, quantity_title(worst.quantity))
            axes.set_ylabel(textwrap.fill(axes.get_ylabel(), 20))
            if columns > 1:
                axes.set_title(textwrap.fill(axes.get_title("left"), 40), fontsize=8.0)
            legend |= dict(zip(*axes.get_legend_handles_labels()[::-1], strict=True))
            axes.legend(
                paths.values(),
                paths.keys(),
                loc="center left",
                bbox_to_anchor=(1.0, 0.5),
                handlelength=1.0,
            )
        figure.legend(legend.values(), legend.keys(), loc="outside lower center", ncols=4)

    return canvas.drawn(
        draw, 1.0 + (1.5 if columns == 1 else 1.9) * rows, _title(run, say), image_format
    )


def pairs_plot(run: Run, pairs: Sequence[Outcome], say: Wording, image_format: str) -> bytes:
    """A panel for each pair's isolation, with the load-corrected one beside it."""

    def draw(figure: Figure) -> None:
        if not pairs:
            return
        panels = figure.subplots(len(pairs), squeeze=False, sharex=True, sharey=True)[:, 0]
        unit_hz, name = canvas.frequency_axis(max(pair.frequency_hz[-1] for pair in pairs))
        legend: dict[str, Artist] = {}
        for axes, pair in zip(panels, pairs, strict=True):
            _pair_panel(axes, run, pair, unit_hz, say)
            canvas.label_axes(axes, say, name if pair is pairs[-1] else None, msg("Isolation, dB"))
            legend |= dict(zip(*axes.get_legend_handles_labels()[::-1], strict=True))
        both = (run.isolation(p.pair, corrected=c) for p in pairs for c in (False, True))
        panels[0].set_ylim(_range([each for each in both if each]))
        figure.legend(legend.values(), legend.keys(), loc="outside lower center", ncols=3)

    return canvas.drawn(draw, 0.8 + 2.4 * len(pairs), _title(run, say), image_format)


def _title(run: Run, say: Wording) -> list[str]:
    scope = scope_text(run)
    device = msg(
        "Device {serial}, method {method}: {verdict}",
        serial=canvas.lettered(run.serial or "—", 28),
        method=run.conditions.method,
        verdict=say.verdict(run).words + (f" ({say(scope)})" if scope else ""),
    )
    return list(filter(None, [say(device), say.banner(run.simulated)]))


def _range(outcomes: Sequence[Outcome]) -> tuple[float, float]:
    """Holds the curves, the limits and each worst point's interval, unless that is vast."""
    marks = np.concatenate([[*np.unique([o.min, o.max]), o.worst.value] for o in outcomes])
    values = np.concatenate([marks, *(each.value for each in outcomes)])
    low, high = float(np.nanmin(values)), float(np.nanmax(values))
    quantity = quantities()[outcomes[0].quantity]
    reach = 2.0 * (high - low) or 1.0
    if (quantity.side, quantity.unit) == ("min", "dB"):
        high, reach = min(high, float(np.nanmax(marks)) + _HEADROOM_DB), _HEADROOM_DB / 2.0
    ends = [e for o in outcomes for e in (o.worst.lower, o.worst.upper) if e is not None]
    low, high = max(min([low, *ends]), low - reach), min(max([high, *ends]), high + reach)
    room = 0.1 * (high - low) or 0.1
    return low - room, high + room


def _pair_panel(axes: Axes, run: Run, pair: Outcome, unit_hz: float, say: Wording) -> None:
    own, frequency = run.isolation(pair.pair, corrected=False) or pair, pair.frequency_hz / unit_hz
    name = msg("Result by the standard") if by_the_standard(own) else outcome_name(own)
    _curve(axes, own, unit_hz, BLUE, "-", say(name))
    _band(axes, frequency, own.lower, own.upper, BLUE, say(interval_title(run, [own])))
    if corrected := run.isolation(pair.pair, corrected=True):
        name = joined([msg("load-corrected"), interval_title(run, [corrected])], "; ")
        _curve(axes, corrected, unit_hz, GREEN, "--", say(name))
        _band(axes, frequency, corrected.lower, corrected.upper, GREEN, "")
    _limits_and_worst(axes, run, [pair], unit_hz, say)


def _curve(axes: Axes, outcome: Outcome, unit_hz: float, colour: str, dash: str, name: str) -> None:
    style = _MARKERS[dash] if outcome.value.size <= _FEW else dash
    axes.plot(outcome.frequency_hz / unit_hz, outcome.value, style, color=colour, ms=4, label=name)


def _limits_and_worst(
    axes: Axes, run: Run, outcomes: Sequence[Outcome], unit_hz: float, say: Wording
) -> None:
    """A limit that holds for only some of the lines says for which."""
    axes.margins(x=0.03)
    held: dict[tuple[float, float, float], list[Outcome]] = {}
    for each in outcomes:
        first_hz, last_hz = each.frequency_hz[[0, -1]]
        limits = run.conditions.limits_of(each.quantity, each.pair)
        for limit in limits:
            replaced = any(other.replaces(limit) and other.covers(limit) for other in limits)
            if replaced or limit.start_hz > last_hz or limit.stop_hz < first_hz:
                continue
            for level in (level for level in (limit.min, limit.max) if level is not None):
                ends_hz = max(limit.start_hz, first_hz), min(limit.stop_hz, last_hz)
                held.setdefault((*ends_hz, level), []).append(each)
    for (start_hz, stop_hz, level), own in held.items():
        ends = [start_hz / unit_hz, stop_hz / unit_hz]
        axes.plot(ends, [level] * 2, color=RED, marker="_", markersize=8, label=say(msg("Limit")))
        if len({each.pair for each in own}) < len(outcomes):
            whose = canvas.lettered(_whose(own, outcomes), 40)
            axes.text(sum(ends) / 2.0, level, whose, color=RED, size=6, ha="center", va="bottom")
    (worst,) = worst_lines(outcomes)
    at = worst.worst.frequency_hz / unit_hz, worst.worst.value
    axes.plot(*at, "o", color="black", fillstyle="none", ms=7, label=say(msg("Worst point")))
    axes.set_title(canvas.lettered(say(line_text(worst, say.language))))


def _path(outcome: Outcome) -> str:
    return Pair(outcome.pair.source, outcome.pair.target).label


def _setting(outcome: Outcome) -> str:
    return outcome.pair.label.removeprefix(_path(outcome)).strip(" ()")


def _whose(some: Sequence[Outcome], outcomes: Sequence[Outcome]) -> str:
    """By their settings or their paths, where those tell them from the other lines."""
    for name in (_setting, _path):
        names = dict.fromkeys(map(name, some))
        if all(each in some for each in outcomes if name(each) in names):
            return "; ".join(names)
    return "; ".join(each.pair.label for each in some)


def _band(axes: Axes, frequency: Real, low: Real, high: Real, colour: str, name: str) -> None:
    if np.isnan(low).all():
        return
    high = np.nan_to_num(high, nan=_OFF_THE_SCALE)
    if frequency.size <= _FEW:
        axes.vlines(frequency, low, high, colour, linewidth=6, alpha=0.25, label=name)
        return
    # A long trace is thinned to its envelope, which loses no dip.
    starts = np.arange(0, frequency.size, -(-frequency.size // _MOST_IN_BAND))
    low, high = (
        real(np.fmin.reduceat(low, starts)),
        real(np.fmax.reduceat(high, starts)),
    )
    axes.fill_between(
        frequency[starts], low, high, color=colour, alpha=0.22, linewidth=0, label=name
    )
