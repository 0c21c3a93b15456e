"""A morning check as a picture, and what a report says of the checks that cover its runs."""

from collections.abc import Sequence

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from circiso.core.text import Text, msg
from circiso.i18n import Language
from circiso.record.calcheck import CalCheck, Curves, residual_title, result_text, shares
from circiso.record.run import Run
from circiso.reports import canvas
from circiso.reports.wording import Wording, each_once

_COLOURS = (canvas.BLUE, "#c26a00", "#00838f", "#7a4fb5", "#6d4c41", "#c2408a")
_FEW_POINTS = 15


def covers_words(runs: Sequence[Run], say: Wording) -> str | None:
    """The passed checks that these runs were made under; None if none of them has one."""
    covers = (run.calcheck for run in runs if run.calcheck is not None)
    named = [say(msg("{check}, passed {time}", check=c.id, time=say.moment(c.at))) for c in covers]
    if named and any(run.calcheck is None for run in runs):
        named.append(say(msg("some runs have none")))
    return each_once(named) or None


def calcheck_plot(
    check: CalCheck,
    curves: Curves,
    history: Sequence[CalCheck],
    language: Language,
    image_format: str,
) -> bytes:
    """A panel for each quantity over the band, and one for the `history`, oldest first."""
    say, groups = Wording(language), curves.by_name(check)
    unit_hz, x_title = canvas.frequency_axis(float(curves.frequency_hz[-1]))
    x = curves.frequency_hz / unit_hz
    rows = (len(groups) + 1) // 2

    def draw(figure: Figure) -> None:
        grid = figure.add_gridspec(rows + 1, 2)
        for at, (name, own) in enumerate(groups.items()):
            axes = figure.add_subplot(grid[at // 2, at % 2])
            for colour, (residual, values) in zip(_COLOURS, own, strict=False):
                marker = "o" if len(x) <= _FEW_POINTS else ""
                axes.plot(x, values, color=colour, marker=marker, label=residual.place)
            axes.axhline(own[0][0].allowed, color=canvas.RED, ls="--", label=say(msg("Allowed")))
            axes.set_ylim(0.0, 1.3 * max(max(r.value, r.allowed) for r, _ in own))
            axes.set_title(say(residual_title(name)))
            axes.legend(loc="upper right", ncols=4, columnspacing=1.0, handlelength=1.2)
            canvas.label_axes(axes, say, x_title, Text(""))
        axes = figure.add_subplot(grid[rows, :])
        for colour, (name, used) in zip(_COLOURS, shares(history).items(), strict=False):
            axes.plot(used, color=colour, marker="o", ms=3, label=say(residual_title(name)))
        axes.axhline(100.0, color=canvas.RED, ls="--")
        axes.set_ylim(bottom=0.0)
        axes.set_title(say(msg("History of the checks")))
        axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.2), ncols=2)
        canvas.label_axes(axes, say, None, msg("Share of the allowed, %"))
        ticks = MaxNLocator(4, integer=True, min_n_ticks=1).tick_values(0, max(len(history) - 1, 1))
        shown = [int(at) for at in ticks if 0 <= at < len(history)]
        axes.set_xticks(shown, [say.day(history[at].at) for at in shown])

    title = [f"{say(result_text(check))}: {check.bench}, {say.moment(check.at)}"]
    title += filter(None, [say.banner(check.simulated)])
    return canvas.drawn(draw, 2.1 * (rows + 1), title, image_format)
