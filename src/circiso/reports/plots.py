"""Each pair's isolation with its error band and the limit."""

from collections.abc import Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from circiso.core.arrays import Real, real
from circiso.core.conditions import Conditions
from circiso.core.result import Corrected, PairResult
from circiso.core.standard import HIGHEST_ISOLATION_DB
from circiso.core.text import frequency_text, msg
from circiso.i18n import Language
from circiso.record.run import Run
from circiso.reports import canvas
from circiso.reports.canvas import BLUE, GREEN, RED
from circiso.reports.wording import Wording

# Up to this many readings are drawn as points: a line would claim what was not measured.
_FEW = 15
_MOST_IN_BAND = 1000
# A mid-band null must not flatten the part that decides.
_HEADROOM_DB = 20.0


def run_plot(run: Run, language: Language, image_format: str) -> bytes:
    """All pairs of a run as one picture, in "png" or "svg"."""
    return pairs_plot(run, run.pairs, Wording(language), image_format)


def pairs_plot(run: Run, pairs: Sequence[PairResult], say: Wording, image_format: str) -> bytes:
    def draw(figure: Figure) -> None:
        if not pairs:
            return
        panels = figure.subplots(len(pairs), squeeze=False, sharex=True, sharey=True)[:, 0]
        unit_hz, name = canvas.frequency_axis(max(pair.frequency_hz[-1] for pair in pairs))
        legend: dict[str, Artist] = {}
        for axes, pair in zip(panels, pairs, strict=True):
            _panel(axes, pair, run.conditions.at(pair.pair.temperature_c), unit_hz, say)
            canvas.label_axes(axes, say, name if pair is pairs[-1] else None, msg("Isolation, dB"))
            handles, labels = axes.get_legend_handles_labels()
            legend |= dict(zip(labels, handles, strict=True))
        panels[0].set_ylim(_range_db(pairs))
        figure.legend(legend.values(), legend.keys(), loc="outside lower center", ncols=3)

    device = msg(
        "Device {serial}, method {method}: {verdict}",
        serial=canvas.lettered(run.serial or "—", 28),
        method=run.conditions.method,
        verdict=say.verdict(run).words,
    )
    title = list(filter(None, [say(device), say.banner(run.simulated)]))
    return canvas.drawn(draw, 0.8 + 2.4 * len(pairs), title, image_format)


def _range_db(pairs: Sequence[PairResult]) -> tuple[float, float]:
    lows, highs = [], []
    for pair in pairs:
        worst = pair.worst
        limits_db = pair.limit_db[~np.isnan(pair.limit_db)]
        marks_db = [worst.isolation_db, *np.unique(limits_db)]
        if pair.corrected is not None:
            marks_db.append(pair.corrected.worst.isolation_db)
        under_db = min(worst.error_plus_db or 0.0, 10.0)
        lows.append(min(*marks_db, pair.isolation_db.min(), worst.isolation_db - under_db))
        top_db = max(*marks_db, pair.isolation_db.max()) + min(worst.error_minus_db or 0.0, 10.0)
        highs.append(min(top_db, max(marks_db) + _HEADROOM_DB))
    return min(lows) - 2.0, max(highs) + 1.0


def _panel(
    axes: Axes, pair: PairResult, conditions: Conditions, unit_hz: float, say: Wording
) -> None:
    frequency, worst = pair.frequency_hz / unit_hz, pair.worst
    few = frequency.size <= _FEW
    axes.margins(x=0.03)
    name = say(msg("Result by the standard"))
    axes.plot(frequency, pair.isolation_db, "o" if few else "-", color=BLUE, ms=4, label=name)
    stated = pair.isolation_db <= HIGHEST_ISOLATION_DB
    low_db, high_db = (np.where(stated, edge, np.nan) for edge in band_db(pair))
    name = say(msg("Error at P = {probability:g}, up to 30 dB", probability=conditions.probability))
    _band(axes, frequency, low_db, high_db, BLUE, name)
    if (corrected := pair.corrected) is not None:
        name = say(msg("Load-corrected, P = {probability:g}", probability=corrected.probability))
        axes.plot(frequency, corrected.isolation_db, "s" if few else "--", color=GREEN, label=name)
        _band(axes, frequency, *band_db(corrected), GREEN, "")
    for limit in conditions.limits:
        ends = np.clip([limit.start_hz / unit_hz, limit.stop_hz / unit_hz], *frequency[[0, -1]])
        if limit.start_hz <= pair.frequency_hz[-1] and limit.stop_hz >= pair.frequency_hz[0]:
            level = [limit.isolation_db] * 2
            axes.plot(ends, level, color=RED, marker="_", markersize=8, label=say(msg("Limit")))
    axes.plot(
        worst.frequency_hz / unit_hz,
        worst.isolation_db,
        "o",
        color="black",
        fillstyle="none",
        markersize=7,
        label=say(msg("Worst point")),
    )
    title = msg(
        "{pair}: {value} dB at {frequency}",
        pair=canvas.lettered(pair.pair.label, 40),
        value=say.isolation(worst)[0],
        frequency=frequency_text(worst.frequency_hz),
    )
    axes.set_title(say(title))


def band_db(result: PairResult | Corrected) -> tuple[Real, Real]:
    """Error is measured − true, so the truth lies from value − plus to value + minus."""
    return result.isolation_db - result.error_plus_db, result.isolation_db + result.error_minus_db


def _band(axes: Axes, frequency: Real, low_db: Real, high_db: Real, colour: str, name: str) -> None:
    if not np.isfinite(low_db + high_db).any():
        return
    if frequency.size <= _FEW:
        axes.vlines(frequency, low_db, high_db, colour, linewidth=6, alpha=0.25, label=name)
        return
    # A long trace is thinned to its envelope, which loses no dip.
    starts = np.arange(0, frequency.size, -(-frequency.size // _MOST_IN_BAND))
    low_db, high_db = (
        real(np.fmin.reduceat(low_db, starts)),
        real(np.fmax.reduceat(high_db, starts)),
    )
    axes.fill_between(
        frequency[starts], low_db, high_db, color=colour, alpha=0.22, linewidth=0, label=name
    )
