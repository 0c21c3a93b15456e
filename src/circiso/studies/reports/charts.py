"""The usual plots of a study."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from circiso.core.text import Text, msg, verbatim
from circiso.core.uncertainty.distributions import chi2_quantile
from circiso.reports import canvas
from circiso.reports.canvas import BLUE, GREEN, GREY, RED
from circiso.reports.wording import Wording
from circiso.studies.outcome import Outcome
from circiso.studies.statistics.comparison import Comparison
from circiso.studies.statistics.gauge import GaugeRr, Repeatability
from circiso.studies.words import cause_text

_COLOURS = (BLUE, "#e0a030", GREEN, "#7b4fa3", GREY, "#2aa5b5")
_MARKERS = "osD^v"
_MOST_TICKS = 15
# The share of a normal law that lies below three standard deviations.
_CONTROL = 0.99865


def study_charts(outcome: Outcome, say: Wording, image_format: str) -> bytes:
    """One picture with all the plots of this kind of study."""
    found = outcome.statistics

    def draw(figure: Figure) -> None:
        if isinstance(found, GaugeRr):
            _gauge(figure, outcome, found, say)
        elif isinstance(found, Repeatability):
            _repeatability(figure, outcome, found, say)
        else:
            _comparison(figure, outcome, found, say)

    title = list(filter(None, [say.banner(outcome.study.simulated)]))
    return canvas.drawn(draw, 7.4 if isinstance(found, GaugeRr) else 4.8, title, image_format)


def _named(axes: Axes, say: Wording, title: Text, y: Text, names: Sequence[str] = ()) -> None:
    axes.set_title(say(title))
    canvas.label_axes(axes, say, None, y)
    if names:
        step = -(-len(names) // _MOST_TICKS)
        labels = [canvas.lettered(name, 14) for name in names[::step]]
        slanted = sum(map(len, labels)) > 36
        axes.set_xticks(range(0, len(names), step), labels, rotation=40 * slanted)
        axes.set_xlim(-0.5, len(names) - 0.5)


def _legend(axes: Axes) -> None:
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.18), ncols=2, fontsize=7.0)


def _against_error(axes: Axes, outcome: Outcome, say: Wording) -> None:
    """Each cause at P = 0.95, beside the error that their sum must fit inside."""
    scatter = outcome.scatter
    assert scatter is not None
    factor = scatter.reach_db / (scatter.deviation.value or 1.0)
    names = [say(cause_text(cause)).replace(" ", "\n", 1) for cause in scatter.causes]
    heights_db = [*(factor * each for each in scatter.causes.values()), scatter.reach_db]
    axes.bar(range(len(heights_db)), heights_db, 0.6, color=[*[BLUE] * len(names), GREY])
    if np.isfinite(error_db := min(outcome.error_db)):
        axes.axhline(error_db, color=RED, label=say(msg("Stated error")))
        _legend(axes)
    _named(axes, say, msg("Scatter against the error"), msg("At P = 0.95, dB"))
    axes.set_xticks(range(len(heights_db)), [*names, say(msg("in all"))], fontsize=7.0)


def _gauge(figure: Figure, outcome: Outcome, found: GaugeRr, say: Wording) -> None:
    (error, shares), (devices, people), (crossed, spreads) = figure.subplots(3, 2)
    study, grid_db = outcome.study, outcome.study.grid_db()
    p, o, n = grid_db.shape
    _against_error(error, outcome, say)

    parts = found.repeatability, found.reproducibility, found.part
    shares.bar(
        range(3), [100.0 * (e.value / (found.total_db or 1.0)) ** 2 for e in parts], 0.6, color=BLUE
    )
    _named(shares, say, msg("Components of variation"), msg("Share of variance, %"))
    names = say.all(msg("Repeatability"), msg("Reproducibility"), msg("Devices"))
    shares.set_xticks(range(3), names, fontsize=7.0)

    means_db = grid_db.mean(axis=(1, 2))
    about_db = grid_db - means_db[:, None, None]
    devices.plot(np.repeat(range(p), o * n), grid_db.ravel(), ".", color=GREY, markersize=3)
    devices.plot(means_db, "_", color=BLUE, markersize=14, markeredgewidth=1.5)
    if study.limit_db is not None and outcome.level_db:
        devices.axhline(study.limit_db, color=RED, label=say(msg("Limit")))
        _legend(devices)
    _named(devices, say, msg("Readings by device"), msg("Isolation, dB"), study.devices)

    people.boxplot(
        list(about_db.transpose(1, 0, 2).reshape(o, -1)),
        positions=list(range(o)),
        widths=0.4,
        medianprops={"color": BLUE},
        flierprops={"markersize": 3},
    )
    from_mean = msg("From the device's mean, dB")
    _named(people, say, msg("Readings by operator"), from_mean, study.operators)

    for index, name in enumerate(study.operators):
        colour, marker = _COLOURS[index % len(_COLOURS)], _MARKERS[index % len(_MARKERS)]
        # matplotlib leaves a label that starts with an underscore out of the legend.
        label = f" {canvas.lettered(name, 20)}" if index < len(_COLOURS) else None
        crossed.plot(about_db[:, index].mean(axis=1), f"{marker}-", color=colour, ms=3, label=label)
        spreads.plot(grid_db[:, index].std(axis=1, ddof=1), marker, color=colour, ms=3)
    _named(crossed, say, msg("Interaction of operator and device"), from_mean, study.devices)
    _legend(crossed)
    control_db = np.sqrt(found.anova[-1].mean_square * chi2_quantile(_CONTROL, n - 1) / (n - 1))
    spreads.axhline(control_db, color=RED, ls="--", label=say(msg("Upper control limit")))
    spreads.set_ylim(bottom=0.0)
    _named(
        spreads, say, msg("Scatter of the repeats"), msg("Standard deviation, dB"), study.devices
    )
    _legend(spreads)


def _repeatability(figure: Figure, outcome: Outcome, found: Repeatability, say: Wording) -> None:
    panels = figure.subplot_mosaic("aa;bc")
    run, histogram, study = panels["a"], panels["b"], outcome.study
    run.plot(np.arange(1, len(study.readings) + 1), study.values_db, "o-", color=BLUE, ms=3.5)
    run.axhline(found.mean.value, color="black", ls="-.", lw=0.8, label=say(msg("Mean")))
    for sign, label in ((-1.0, None), (1.0, say(msg("Control limits")))):
        level_db = found.mean.value + 3.0 * sign * found.repeatability.value
        run.axhline(level_db, color=GREY, ls="--", label=label)
    if study.known_db is not None:
        run.axhline(study.known_db, color=GREEN, label=say(msg("Known isolation")))
    run.xaxis.set_major_locator(MaxNLocator(integer=True))
    _named(run, say, msg("Readings in the order of the trials"), msg("Isolation, dB"))
    run.legend(loc="upper center", bbox_to_anchor=(0.5, -0.15), ncols=3)
    histogram.hist(study.values_db, "sturges", color=BLUE, ec="white")
    histogram.yaxis.set_major_locator(MaxNLocator(integer=True, nbins=6))
    histogram.xaxis.set_major_locator(MaxNLocator(nbins=5))
    histogram.set_title(say(msg("Histogram of the readings")))
    canvas.label_axes(histogram, say, msg("Isolation, dB"), msg("Number of readings"))
    _against_error(panels["c"], outcome, say)


def _comparison(figure: Figure, outcome: Outcome, found: Comparison, say: Wording) -> None:
    differences, errors = figure.subplots(2, 1)
    levels_db = [(each.first_db + each.second_db) / 2.0 for each in found.devices]
    differences.plot(levels_db, [each.difference_db for each in found.devices], "o", color=BLUE)
    differences.axhline(found.mean.value, color="black", ls="-.", lw=0.8, label=say(msg("Mean")))
    differences.axhline(found.spread.low, color=GREY, ls="--")
    differences.axhline(found.spread.high, color=GREY, ls="--", label=say(msg("At P = 0.95")))
    differences.axhline(-outcome.error_db[0], color=RED)
    differences.axhline(outcome.error_db[1], color=RED, label=say(msg("The standard's error")))
    differences.set_title(say(msg("Differences against the isolation")))
    canvas.label_axes(differences, say, msg("Isolation, dB"), msg("Difference, dB"))
    differences.legend(loc="upper center", bbox_to_anchor=(0.5, -0.28), ncols=3)
    ratios = [each.en or 0.0 for each in found.devices]
    errors.bar(range(len(ratios)), ratios, 0.5, color=[RED if abs(r) > 1 else BLUE for r in ratios])
    for bound in (-1.0, 1.0):
        errors.axhline(bound, color=RED)
    _named(errors, say, msg("Normalised error"), verbatim("En"), outcome.study.devices)
