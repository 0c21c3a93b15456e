"""Each pair's isolation with its error band and the limit."""

from collections.abc import Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from circiso.core.arrays import Real, real
from circiso.core.limits import ISOLATION
from circiso.core.result import Outcome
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


def pairs_plot(run: Run, pairs: Sequence[Outcome], say: Wording, image_format: str) -> bytes:
    def draw(figure: Figure) -> None:
        if not pairs:
            return
        panels = figure.subplots(len(pairs), squeeze=False, sharex=True, sharey=True)[:, 0]
        unit_hz, name = canvas.frequency_axis(max(pair.frequency_hz[-1] for pair in pairs))
        legend: dict[str, Artist] = {}
        for axes, pair in zip(panels, pairs, strict=True):
            _panel(axes, run, pair, unit_hz, say)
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


def _range_db(pairs: Sequence[Outcome]) -> tuple[float, float]:
    lows, highs = [], []
    for pair in pairs:
        worst = pair.worst
        marks_db = [worst.value, *np.unique(pair.min[~np.isnan(pair.min)])]
        lows.append(min(*marks_db, pair.value.min(), max(worst.lower or 0.0, worst.value - 10.0)))
        top_db = max(*marks_db, pair.value.max()) + min(worst.error_minus or 0.0, 10.0)
        highs.append(min(top_db, max(marks_db) + _HEADROOM_DB))
    return min(lows) - 2.0, max(highs) + 1.0


def _panel(axes: Axes, run: Run, pair: Outcome, unit_hz: float, say: Wording) -> None:
    frequency, worst, conditions = pair.frequency_hz / unit_hz, pair.worst, run.conditions
    few = frequency.size <= _FEW
    axes.margins(x=0.03)
    own = run.isolation(pair.pair, corrected=False) or pair
    name = say(msg("Result by the standard"))
    axes.plot(frequency, own.value, "o" if few else "-", color=BLUE, ms=4, label=name)
    name = say(msg("Interval, P = {probability:g}", probability=conditions.probability))
    _band(axes, frequency, own.lower, own.upper, BLUE, name)
    if corrected := run.isolation(pair.pair, corrected=True):
        probability = conditions.corrected.probability
        name = say(msg("Load-corrected, P = {probability:g}", probability=probability))
        axes.plot(frequency, corrected.value, "s" if few else "--", color=GREEN, label=name)
        _band(axes, frequency, corrected.lower, corrected.upper, GREEN, "")
    for limit in conditions.limits_of(ISOLATION, pair.pair):
        ends = np.clip([limit.start_hz / unit_hz, limit.stop_hz / unit_hz], *frequency[[0, -1]])
        if limit.start_hz <= pair.frequency_hz[-1] and limit.stop_hz >= pair.frequency_hz[0]:
            level = [limit.min or 0.0] * 2
            axes.plot(ends, level, color=RED, marker="_", markersize=8, label=say(msg("Limit")))
    axes.plot(
        worst.frequency_hz / unit_hz,
        worst.value,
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
