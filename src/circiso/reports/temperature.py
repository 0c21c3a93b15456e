"""What a report says of a run over temperature."""

from functools import partial

import numpy as np
from matplotlib.figure import Figure

from circiso.core.checks.temperature import duration_text
from circiso.core.result import Outcome, Verdict, most_severe
from circiso.core.text import msg
from circiso.record.rows import failed_lines, outcome_name
from circiso.record.run import Run
from circiso.reports import canvas, sections
from circiso.reports.canvas import BLUE, GREEN, GREY, RED
from circiso.reports.layout import Block, Heading, Note, Picture, Sheet, Table, Toned, Words
from circiso.reports.wording import ABSENT, Wording, each_once, is_void
from circiso.specs.product import Product, Temperature

_MARKERS = "os^Dv<"


def temperature_section(run: Run, say: Wording) -> list[Block]:
    """A row for each temperature, and two plots; nothing for a run that has no temperatures."""
    steps = _steps(run)
    if not steps:
        return []
    headers = say.all(
        msg("Set point, °C"),
        msg("Measured, °C"),
        msg("Soak"),
        msg("Worst pair"),
        msg("Isolation, dB"),
        msg("Limit, dB"),
        msg("Conformity"),
    )
    rows = [_row(run, at_c, step, say) for at_c, step in steps.items()]
    blocks: list[Block] = [
        Heading(say(msg("Results by temperature"))),
        Table(headers, rows, [2.7, 2.9, 2.2, 2.2, 2.0, 1.7, 4.3], left=()),
    ]
    if run.pairs and not is_void(run):
        blocks.append(Picture(partial(isolation_plot, run, say)))
    if run.temperature_log is not None:
        note = msg(
            "The temperatures are those of the chamber's air around each pair. The soak is the "
            "shortest that any pair had, with every reading within the tolerance."
        )
        blocks += [Picture(partial(log_plot, run, say)), Note(say(note))]
    return blocks


def log_sheets(run: Run, say: Wording) -> list[Sheet]:
    """Every reading of the chamber, if there was one."""
    if (log := run.temperature_log) is None:
        return []
    headers = say.all(msg("Time, min"), msg("Set point, °C"), msg("Measured, °C"))
    rows = np.column_stack([log.time_s / 60.0, log.set_point_c, log.measured_c]).tolist()
    return [Sheet(say(msg("Temperature log")), headers, rows)]


def _steps(run: Run) -> dict[float, Temperature | None]:
    """The product's temperatures, measured or not, and any others that saved files held."""
    product = sections.spec_of(run, Product)
    steps: dict[float, Temperature | None] = {
        step.temperature_c: step for step in (product.temperatures if product else ())
    }
    for pair in run.pairs:
        if pair.pair.temperature_c is not None:
            steps.setdefault(pair.pair.temperature_c, None)
    return steps


def _row(run: Run, at_c: float, step: Temperature | None, say: Wording) -> list[Words]:
    name = say.number(at_c, "+g") + ("" if step is None else f" ± {say.number(step.tolerance_c)}")
    own = [pair for pair in run.pairs if pair.pair.temperature_c == at_c]
    if not own:
        return [name, *[ABSENT] * 5, Toned(say(msg("not measured")), "doubt")]
    held = [
        m.chamber for m in run.measurements if m.chamber and m.traces.pair.temperature_c == at_c
    ]
    measured = soak = ABSENT
    if held:
        ends_c = min(each.lowest_c for each in held), max(each.highest_c for each in held)
        measured = " … ".join(dict.fromkeys(say.number(end_c, ".1f") for end_c in ends_c))
        soak = say(duration_text(min(each.soak_s for each in held)))
    worst = min(own, key=lambda each: each.worst.margin or 0.0)
    point = worst.worst
    verdict = (
        Verdict.ERROR
        if is_void(run)
        else most_severe(o.verdict for o in run.lines if o.pair.temperature_c == at_c)
    )
    conformity = say.conformity(verdict, any(p.marginal and p.verdict is verdict for p in own))
    failed = (say(outcome_name(o)) for o in failed_lines(run) if o.pair.temperature_c == at_c)
    if verdict is Verdict.FAIL and len(run.lines) > len(run.pairs):
        conformity = Toned(f"{conformity.words}: {each_once(failed)}", conformity.tone)
    limit = ABSENT if point.min is None else f"≥ {say.number(point.min)}"
    label = worst.pair.at(None).label
    return [name, measured, soak, label, say.isolation(point)[0], limit, conformity]


def isolation_plot(run: Run, say: Wording, image_format: str) -> bytes:
    """Each pair's worst point against temperature, with the limit that it was held to."""
    by_pair: dict[str, list[Outcome]] = {}
    for pair in sorted(run.pairs, key=lambda each: each.pair.temperature_c or 0.0):
        by_pair.setdefault(pair.pair.at(None).label, []).append(pair)

    def draw(figure: Figure) -> None:
        axes = figure.subplots()
        for index, (label, pairs) in enumerate(by_pair.items()):
            at_c = [pair.pair.temperature_c or 0.0 for pair in pairs]
            points = [pair.worst for pair in pairs]
            axes.plot(
                at_c,
                [point.value for point in points],
                f"{_MARKERS[index % len(_MARKERS)]}:",
                color=(BLUE, GREEN, GREY)[index % 3],
                fillstyle="none",
                label=canvas.lettered(label, 24),
            )
            limits_db = [np.nan if point.min is None else point.min for point in points]
            name = say(msg("Limit")) if index == len(by_pair) - 1 else None
            axes.plot(at_c, limits_db, "_", color=RED, ms=22, mew=1.6, label=name)
        axes.set_xticks(sorted(_steps(run)))
        axes.margins(x=0.08, y=0.15)
        axes.set_title(say(msg("Worst isolation against temperature")))
        canvas.label_axes(axes, say, msg("Temperature, °C"), msg("Isolation, dB"))
        figure.legend(loc="outside right center")

    return canvas.drawn(draw, 2.2, [], image_format)


def log_plot(run: Run, say: Wording, image_format: str) -> bytes:
    """The chamber's readings and set points, with each tolerance shaded."""
    log = run.temperature_log
    assert log is not None
    minutes = log.time_s / 60.0
    tolerances_c = {at_c: step.tolerance_c for at_c, step in _steps(run).items() if step}
    tolerance_c = np.array([tolerances_c.get(at_c, 0.0) for at_c in log.set_point_c.tolist()])

    def draw(figure: Figure) -> None:
        axes = figure.subplots()
        low_c, high_c = log.set_point_c - tolerance_c, log.set_point_c + tolerance_c
        name = say(msg("Tolerance"))
        axes.fill_between(minutes, low_c, high_c, step="pre", color=GREEN, alpha=0.2, label=name)
        name = say(msg("Set point"))
        axes.step(minutes, log.set_point_c, "--", where="pre", color=GREY, lw=0.8, label=name)
        # Few readings are drawn as such: a line would claim what was not measured.
        style = "o" if len(minutes) < 80 else "-"
        axes.plot(minutes, log.measured_c, style, color=BLUE, ms=2.5, label=say(msg("Chamber")))
        axes.set_title(say(msg("Temperature log")))
        canvas.label_axes(axes, say, msg("Time, min"), msg("Temperature, °C"))
        figure.legend(loc="outside right center")

    return canvas.drawn(draw, 2.2, [], image_format)
