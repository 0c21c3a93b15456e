"""ECharts options. Tooltips are drawn on the canvas, so a serial in one is never HTML."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from nicegui import ui

from circiso.core.arrays import Real, real
from circiso.core.conditions import Conditions
from circiso.core.limits import ISOLATION, Limit, bounds
from circiso.core.result import Outcome
from circiso.core.text import msg
from circiso.engine.events import SweepDone
from circiso.record.rows import quantity_title, worst_lines
from circiso.web.kit import Kit, Words

Options = dict[str, Any]

# None is a verdict's green or red.
PAIR_COLOURS = ("#1b5fb0", "#c26a00", "#00838f", "#7a4fb5", "#6d4c41", "#c2408a")
LIMIT_COLOUR = "#c62828"
GREY = "#7b8794"
_LIVE_POINTS = 1_000
_TUNING_POINTS = 120
_ZOOM_POINTS = 20_000
# A null in mid-band would flatten what happens near the limit.
_SHOWN_ABOVE_LIMIT_DB = 30.0
# An isolation with no upper bound is shaded to the top.
_OFF_THE_SCALE_DB = 1e3


def chart(options: Options, classes: str = "") -> ui.echart:
    return ui.echart(options).classes(f"chart {classes}")


def redraw(shown: ui.echart, options: Options) -> None:
    shown.props["options"] = options


def figure(kit: Kit, x: Options, y: Options, series: list[Options], **more: Any) -> Options:
    digits = (
        f"v => v == null ? '—' : v.toLocaleString('{kit.language}', {{maximumFractionDigits: 3}})"
    )
    return {
        "animation": False,
        "textStyle": {"fontFamily": "Roboto, sans-serif", "fontSize": 14},
        "grid": {"left": 58, "right": 24, "top": 38, "bottom": 48},
        "legend": {
            "top": 2,
            "type": "scroll",
            "selectedMode": False,
            "textStyle": {"fontSize": 14},
            "data": list(dict.fromkeys(each["name"] for each in series if each.get("name"))),
        },
        "tooltip": {"trigger": "axis", "renderMode": "richText", ":valueFormatter": digits},
        "xAxis": {"nameGap": 28, **x},
        "yAxis": {"nameGap": 42, **y},
        "series": series,
        **more,
    }


def axis(kit: Kit, name: Words, **more: Any) -> Options:
    shown = f"v => v.toLocaleString('{kit.language}', {{maximumFractionDigits: 4}})"
    return {
        "type": "value",
        "scale": True,
        "name": kit(name),
        "nameLocation": "middle",
        "nameTextStyle": {"fontSize": 14},
        "axisLine": {"onZero": False},
        "axisLabel": {"fontSize": 14, "hideOverlap": True, "margin": 11, ":formatter": shown},
        **more,
    }


def points(x: Real, y: Real, most: int = _ZOOM_POINTS) -> list[list[float | None]]:
    """Thinned to each stretch's extremes, so that no dip is lost."""
    if len(x) > most:
        stretches = np.array_split(np.arange(len(x)), most // 2)
        known = np.nan_to_num(y)
        extremes = [s[pick(known[s])] for s in stretches for pick in (np.argmin, np.argmax)]
        kept = np.unique([0, *extremes, len(x) - 1])
        x, y = x[kept], y[kept]
    rows = zip(x.round(9).tolist(), y.round(5).tolist(), strict=True)
    return [[a, b if math.isfinite(b) else None] for a, b in rows]


def line(name: str, data: Sequence[object], colour: str, **style: Any) -> Options:
    """Every key is always given, since ECharts merges new options into the old."""
    return {
        "type": "line",
        "name": name,
        "data": data,
        "showSymbol": False,
        "symbol": "circle",
        "symbolSize": 9,
        "itemStyle": {"color": colour},
        "lineStyle": {"color": colour, "width": 2.5, "type": "solid", "opacity": 1, **style},
        "emphasis": {"disabled": True},
    }


def backdrop(series: Options, opacity: float = 0.0) -> Options:
    """A series that the pointer passes through, filled if it has an `opacity`."""
    fill = {"areaStyle": {"opacity": opacity, "origin": "start"}} if opacity else {}
    return series | fill | {"silent": True, "tooltip": {"show": False}, "z": 1}


def live_chart(
    kit: Kit, conditions: Conditions, pairs: Sequence[Outcome], sweeps: Sequence[SweepDone]
) -> Options:
    series, curves = [], []
    for index, pair in enumerate(pairs):
        curves.append(pair.value)
        data = points(pair.frequency_hz / 1e9, curves[-1], _LIVE_POINTS)
        drawn = line(pair.pair.label, data, pair_colour(index))
        series.append(drawn | {"showSymbol": len(data) < 20})
    for sweep in reversed(sweeps):
        curves.append(sweep.attenuation_db)
        data = points(sweep.frequency_hz / 1e9, sweep.attenuation_db, _LIVE_POINTS)
        style = {"width": 2} if sweep is sweeps[-1] else {"width": 1, "opacity": 0.5}
        name = kit(msg("{pair}, readings", pair=sweep.pair.label))
        series.append(line(name, data, GREY, **style))
    band_hz = conditions.band_hz or (0.0, 1.0)
    shown = sweeps[-1].pair if sweeps else pairs[-1].pair if pairs else None
    options = isolation_chart(kit, conditions.limits_of(ISOLATION, shown), band_hz, series, curves)
    options["yAxis"]["interval"] = 5
    if any(pair.basis == "corrected" for pair in pairs):
        options["yAxis"]["name"] += f", {kit(msg('load-corrected'))}"
    return options | {"tooltip": {"show": False}}


def trace_chart(
    kit: Kit, conditions: Conditions, outcomes: Sequence[Outcome], colour: str, chosen_hz: float
) -> Options:
    """One pair with its error band, the load-corrected result beside it, and zoom."""
    pair = outcomes[0]
    frequency_ghz, series, curves = pair.frequency_hz / 1e9, [], []
    names: list[Words] = [pair.pair.label, msg("load-corrected")]
    for name, result, shade in zip(names, outcomes, (colour, "#263238"), strict=False):
        upper_db = np.nan_to_num(result.upper, nan=_OFF_THE_SCALE_DB)
        band = _band(frequency_ghz, result.lower, upper_db)
        data = points(frequency_ghz, result.value)
        series.append(backdrop(line("", band, shade, width=0), 0.18))
        series.append(line(kit(name), data, shade) | {"showSymbol": len(data) < 20})
        curves += [result.value, result.lower]
    series[1]["id"] = "result"
    series[1]["markLine"] = {
        "silent": True,
        "symbol": "none",
        "precision": 9,
        "label": {"show": False},
        "lineStyle": {"color": "#263238", "type": "dashed"},
        "data": [{"xAxis": chosen_hz / 1e9}],
    }
    span_hz = float(pair.frequency_hz[0]), float(pair.frequency_hz[-1])
    limits = conditions.limits_of(ISOLATION, pair.pair)
    options = isolation_chart(kit, limits, span_hz, series, curves, capped=False)
    slider = {"type": "slider", "filterMode": "none", "showDetail": False, "showDataShadow": False}
    options["dataZoom"] = [
        {"type": "inside", "xAxisIndex": 0, "filterMode": "none"},
        slider | {"xAxisIndex": 0, "height": 14, "bottom": 8, "brushSelect": False},
        slider | {"yAxisIndex": 0, "width": 14, "right": 4, "brushSelect": False},
    ]
    options["grid"] |= {"bottom": 72, "right": 34}
    return options


def quantity_chart(kit: Kit, conditions: Conditions, outcomes: Sequence[Outcome]) -> Options:
    """Every line of one quantity with its limits, and the interval of the worst."""
    (worst,), series, limits = worst_lines(outcomes), [], []
    span_hz = float(worst.frequency_hz[0]), float(worst.frequency_hz[-1])
    settings = list(dict.fromkeys(each.pair.setting for each in outcomes))
    paths = list(dict.fromkeys((each.pair.source, each.pair.target) for each in outcomes))
    for each in outcomes:
        colour = pair_colour(paths.index((each.pair.source, each.pair.target)))
        dash = ("solid", "dashed", "dotted")[settings.index(each.pair.setting) % 3]
        frequency_ghz = each.frequency_hz / 1e9
        if each is worst and each.value.size <= _LIVE_POINTS:
            band = _band(frequency_ghz, each.lower, each.upper)
            series.append(backdrop(line("", band, colour, width=0), 0.18))
        data = points(frequency_ghz, each.value, _LIVE_POINTS)
        drawn = line(each.pair.label, data, colour, width=2, type=dash)
        series.append(drawn | {"showSymbol": len(data) < 20})
        for steps in _limit_steps(conditions.limits_of(each.quantity, each.pair), span_hz):
            if steps not in limits and any(level is not None for _, level in steps):
                limits.append(steps)
    series[:0] = [backdrop(line(kit(msg("Limit")), each, LIMIT_COLOUR, width=3)) for each in limits]
    x = axis(kit, msg("Frequency, GHz"), min="dataMin", max="dataMax")
    y = axis(kit, quantity_title(worst.quantity), boundaryGap=["5%", "5%"], nameGap=50)
    options = figure(kit, x, y, series)
    options["grid"]["left"] = 68
    return options


def tuning_chart(
    kit: Kit,
    conditions: Conditions,
    lines: Sequence[Outcome],
    best: Sequence[Outcome],
    *,
    small: bool,
) -> Options:
    """One quantity's lines over those of the best sweep, on a scale that seldom moves."""
    quantity, span_hz = lines[0].quantity, tuple(lines[0].frequency_hz[[0, -1]].tolist())
    every = (_limit_steps(conditions.limits_of(quantity, each.pair), span_hz) for each in lines)
    limits = {str(s): s for sides in every for s in sides if any(y is not None for _, y in s)}
    series = [line(kit(msg("Limit")), steps, LIMIT_COLOUR, width=3) for steps in limits.values()]

    def data(outcome: Outcome) -> list[list[float | None]]:
        return points(outcome.frequency_hz / 1e9, outcome.value, _TUNING_POINTS)

    series += [line(kit(msg("Best so far")), data(e), GREY, width=6, opacity=0.35) for e in best]
    series += [line(e.pair.label, data(e), pair_colour(i), width=3) for i, e in enumerate(lines)]
    levels = real([level for steps in limits.values() for _, level in steps if level is not None])
    shown = np.concatenate([levels, *(each.value for each in lines)])
    # An attenuation's null has no top.
    top = min(np.nanmax(shown), levels.max() + _SHOWN_ABOVE_LIMIT_DB)
    step = 10.0 ** math.floor(math.log10(max(top - np.nanmin(shown), 0.1)))
    low, high = step * math.floor(np.nanmin(shown) / step - 0.1), step * math.ceil(top / step + 0.1)
    x = axis(
        kit, "" if small else msg("Frequency, GHz"), min=span_hz[0] / 1e9, max=span_hz[1] / 1e9
    )
    y = axis(kit, "", min=round(low, 6), max=round(high, 6), splitNumber=2 if small else 5)
    options = figure(kit, x, y, series)
    options["legend"] |= {"show": not small, "data": [each.pair.label for each in lines]}
    options["grid"] |= {"left": 46, "right": 16} | ({"top": 12, "bottom": 26} if small else {})
    return options | {"tooltip": {"show": False}}


def _limit_steps(
    limits: Sequence[Limit], span_hz: tuple[float, float]
) -> list[list[list[float | None]]]:
    """The min and the max as lines that step at each band's own edges."""
    inner_hz = (e for limit in limits for e in limit.band_hz)
    edges_hz = sorted({*span_hz, *(e for e in inner_hz if span_hz[0] < e < span_hz[1])})
    middles_hz = real([(a + b) / 2.0 for a, b in pairwise(edges_hz)])
    ends_ghz = np.repeat(edges_hz, 2)[1:-1] / 1e9
    return [points(ends_ghz, np.repeat(side, 2)) for side in bounds(limits, middles_hz)]


def pair_colour(index: int) -> str:
    return PAIR_COLOURS[index % len(PAIR_COLOURS)]


def _band(x: Real, low: Real, high: Real) -> list[object]:
    """Out along the upper edge and back along the lower, with a gap where either is unknown."""
    known = np.flatnonzero(np.isfinite(low + high))
    outline: list[object] = []
    for run in np.split(known, np.flatnonzero(np.diff(known) > 1) + 1):
        outline += [*points(x[run], high[run]), *points(x[run], low[run])[::-1], None]
    return outline


def isolation_chart(
    kit: Kit,
    limits: Sequence[Limit],
    span_hz: tuple[float, float],
    series: list[Options],
    curves: Sequence[Real],
    capped: bool = True,
) -> Options:
    """These series over the limit, on a scale that holds the `curves`."""
    steps = _limit_steps(limits, span_hz)[0]
    levels_db = real([level for _, level in steps if level is not None])
    if levels_db.size:
        series = [backdrop(line(kit(msg("Limit")), steps, LIMIT_COLOUR, width=3), 0.08), *series]
    shown_db = np.concatenate([levels_db - 3.0, levels_db + 15.0, *curves])
    shown_db = shown_db[np.isfinite(shown_db)]
    low_db, high_db = float(shown_db.min(initial=99.0)), float(shown_db.max(initial=1.0))
    if capped and levels_db.size:
        high_db = min(high_db, float(levels_db.max()) + _SHOWN_ABOVE_LIMIT_DB)
    x = axis(kit, msg("Frequency, GHz"), min=span_hz[0] / 1e9, max=span_hz[1] / 1e9)
    low, high = 5 * math.floor(low_db / 5.0), 5 * math.ceil(high_db / 5.0)
    return figure(kit, x, axis(kit, msg("Isolation, dB"), min=low, max=high), series)
