"""One run for the engineer: traces, the fit, the error budget and the findings."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from nicegui import events, ui

from circiso.core.evaluate import derived_budget
from circiso.core.result import Verdict, flag_names
from circiso.core.text import Text, frequency_text, joined, msg
from circiso.core.uncertainty.annex_a import annex_a
from circiso.record.rows import (
    by_quantity,
    cause_text,
    line_text,
    scope_text,
    table_of,
    worst_lines,
)
from circiso.record.run import Run
from circiso.record.standing import Standing
from circiso.record.terms import doubt_text, term_text
from circiso.record.words import rounded, rounded_interval, signed_sides, two_digits
from circiso.reports.budgets import budget_blocks, guard_band_blocks, too_wide
from circiso.reports.layout import Note, Table
from circiso.reports.scope import claims
from circiso.reports.wording import Wording, flag_text
from circiso.specs.sections.equipment import role_text
from circiso.store.store import Store
from circiso.web import charts
from circiso.web.kit import Cell, Kit, Region, address, box
from circiso.web.review.amend_view import amend_run
from circiso.web.review.downloads import report_buttons
from circiso.web.review.rotation import RotationChart
from circiso.web.station.temperature import log_card
from circiso.web.tables import marks, outcomes_table

_CLICKED_GHZ = """(event) => {
  const chart = circiso.chartOf(event.currentTarget), pixel = [event.offsetX, event.offsetY];
  if (chart.containPixel("grid", pixel)) emit(chart.convertFromPixel("grid", pixel)[0]);
}"""


def run_view(kit: Kit, store: Store, run: Run, now: Standing) -> None:
    summary = run.summary()
    with box("heading"):
        kit.text(run.serial or run.id, tag="h1")
        kit.outcome(summary)
        if scope := scope_text(run):
            kit.text(scope, "strong")
        if run.verdict in (Verdict.FAIL, Verdict.INDETERMINATE) and not run.withdrawn:
            kit.text(cause_text(summary, kit.language), "strong")
        for mark in marks(summary, now):
            kit.text(mark, "badge simulated")
        if run.lot:
            kit.link(msg("Lot {lot}", lot=run.lot), address("/lots", lot=run.lot))
        if run.finished_at is not None:
            report_buttons(kit, store, run)
    with box("standing"):
        kit.findings(now.findings)
        if now.by is not None and store.summary(now.by) is not None:
            kit.link(msg("Open run {run}", run=now.by), address("/run", id=now.by))
    if run.pairs:
        _results(kit, run)
        _Explorer(kit, run)
    log_card(kit, run)
    with box("columns"):
        with box("stack"), kit.card(msg("Findings")):
            kit.findings(run.findings)
            if not run.findings:
                kit.text(msg("There are none."), "caption")
        with box("stack"):
            with kit.card(msg("Record")):
                kit.table([], _record(kit, run))
                for source in run.sources:
                    kit.text(source, "caption")
            amend_run(kit, store, summary)
    say = Wording(kit.language)
    _blocks(kit, msg("Uncertainty budgets"), budget_blocks(run, say))
    _blocks(kit, msg("Guard band of the isolation, dB"), guard_band_blocks(run, say))


def _results(kit: Kit, run: Run) -> None:
    lines = table_of(run)
    with kit.card(msg("Worst points")):
        outcomes_table(kit, run, [*lines, *(each for each in run.outcomes if not each.decides)])
        kit.text(joined([*claims(lines), *filter(None, [too_wide(run)])], " "), "caption")
    # Isolation alone has the explorer for its plot.
    if len(lines) > len(run.pairs):
        with box("quantities"):
            for own in by_quantity(lines).values():
                with kit.card(line_text(worst_lines(own)[0], kit.language)):
                    charts.chart(charts.quantity_chart(kit, run.conditions, own))


def _blocks(kit: Kit, title: Text, blocks: Sequence[Table | Note]) -> None:
    if blocks:
        with kit.card(title, "terms"):
            for block in blocks:
                if isinstance(block, Note):
                    kit.text(block.words, "caption")
                else:
                    kit.table(block.headers, [list(map(str, row)) for row in block.rows])


def _record(kit: Kit, run: Run) -> list[list[Cell]]:
    air = run.climate
    rows: list[list[Cell]] = [
        [msg("Run"), run.id],
        [msg("Time"), kit.moment(run.started_at)],
        [msg("Product"), run.product or "—"],
        [msg("Procedure"), msg("Method {method}", method=run.conditions.method)],
        [msg("Operator"), run.operator or "—"],
        [msg("Station"), run.station or "—"],
        [msg("Air temperature, °C"), kit.number(air.temperature_c)],
        [msg("Humidity, %"), kit.number(air.humidity_percent)],
        [msg("Pressure, kPa"), kit.number(air.pressure_kpa)],
    ]
    if (cover := run.calcheck) is not None:
        link = partial(kit.link, kit.moment(cover.at), address("/calcheck", id=cover.id))
        rows.append([msg("Morning check"), link])
    for each in run.instruments:
        role, named = kit(role_text(each.role)), ", ".join(filter(None, [each.name, each.serial]))
        rows.append([role[:1].upper() + role[1:], named or "—"])
    return rows


class _Explorer:
    """One pair at one frequency; at first the worst of each."""

    def __init__(self, kit: Kit, run: Run) -> None:
        self._kit, self._run = kit, run
        self._whole = Region("explorer")
        worst = run.summary().worst
        self._choose_pair([pair.pair for pair in run.pairs].index(worst.pair) if worst else 0)

    def _choose_pair(self, number: int) -> None:
        self._whole.show(number, partial(self._build, number))

    def _build(self, number: int) -> None:
        kit, run, colour = self._kit, self._run, charts.pair_colour(number)
        own = (run.isolation(run.pairs[number].pair, corrected=c) for c in (False, True))
        self._shown = [each for each in own if each is not None]
        self._pair = pair = self._shown[0]
        conditions = run.conditions
        self._raw = run.measurements[number].traces
        start = int(np.abs(pair.frequency_hz - pair.worst.frequency_hz).argmin())
        with box("card traces"):
            with box("actions"):
                for index, each in enumerate(run.pairs):
                    choose = partial(self._choose_pair, index)
                    kit.button(each.pair.label, choose, "small" + " go" * (index == number))
            if pair.verdict is Verdict.ERROR:
                kit.text(msg("The measurement of this pair is faulty. Do not quote it."), "hint")
            chosen_hz = float(pair.frequency_hz[start])
            self._trace = charts.chart(
                charts.trace_chart(kit, conditions, self._shown, colour, chosen_hz)
            )
            slider = ui.slider(min=0, max=len(pair.frequency_hz) - 1, value=start)
            slider.props["aria-label"] = kit(msg("Frequency, GHz"))
            self._reading = Region("reading")
            legend = msg(
                "A click or the slider chooses a frequency; the wheel zooms. The interval is "
                "shaded, to the top where it has no upper bound."
            )
            kit.text(legend, "caption")
        self._rotation = None
        if run.conditions.method == 2 and pair.basis != "ratio":
            self._rotation = RotationChart(kit, self._raw, conditions, colour)
            with kit.card(msg("Readings and fit"), "rotation"):
                self._fit = charts.chart(self._rotation.at(start))
        derived = pair.basis == "ratio"
        with kit.card(doubt_text("ratio") if derived else msg("Error budget (Annex A)"), "budget"):
            self._budget = Region()
        self._show_numbers(start)
        slider.on_value_change(lambda event: self._choose_point(int(event.value or 0)))

        def clicked(event: events.GenericEventArguments) -> None:
            slider.set_value(int(np.abs(pair.frequency_hz / 1e9 - float(event.args)).argmin()))

        self._trace.on("click", clicked, js_handler=_CLICKED_GHZ)

    def _choose_point(self, index: int) -> None:
        marker = {"data": [{"xAxis": float(self._pair.frequency_hz[index]) / 1e9}]}
        # Only the marker is sent, and the zoom stays as it is.
        self._trace.run_chart_method(
            "setOption", {"series": [{"id": "result", "markLine": marker}]}
        )
        if self._rotation is not None:
            charts.redraw(self._fit, self._rotation.at(index))
        self._show_numbers(index)

    def _show_numbers(self, index: int) -> None:
        self._reading.show(index, partial(self._values, index))
        self._budget.show(index, partial(self._terms, index))

    def _values(self, index: int) -> None:
        kit, pair = self._kit, self._pair
        for each in self._shown:
            value, _ = rounded(point := each.point(index), kit.language)
            ends = rounded_interval(point, kit.language)
            name = (
                frequency_text(pair.frequency_hz[index]) if each is pair else msg("load-corrected")
            )
            text = msg("{name}: {value} dB, interval {ends}", name=name, value=value, ends=ends)
            kit.text(text, "strong" if each is pair else "")
        if pair.extremes is not None:
            least, most = pair.extremes[:, index]
            kit.text(msg("α_min = {least:.2f} dB, α_max = {most:.2f} dB", least=least, most=most))
        if flags := flag_names(pair.point(index).flags):
            kit.text(joined([flag_text(name) for name in flags], "; "), "caption")

    def _terms(self, index: int) -> None:
        kit, conditions = self._kit, self._run.conditions
        isolation_db = self._pair.value[index]
        probability, sources = conditions.probability, conditions.sources
        budget = annex_a(
            conditions.method, isolation_db, conditions.load_gamma, sources, probability
        )
        if derived := self._pair.basis == "ratio":
            budget = derived_budget(self._raw, conditions, index)
        rows: list[list[Cell]] = [
            [term_text(name), kit.number(float(term), ".3f")] for name, term in budget.terms.items()
        ]
        kit.table([], rows)
        sides_db = float(budget.minus_db), float(budget.plus_db)
        minus, plus = (two_digits(side_db, kit.language) for side_db in sides_db)
        name = doubt_text("ratio" if derived else "method")
        text = msg("{name}: {error} dB", name=name, error=signed_sides(minus, plus))
        kit.text(text, "strong")
        if conditions.method == 2 and not derived:
            kit.text(msg("Here α_min and α_max are calculated from the load's VSWR."), "caption")
        if conditions.product_error_db is not None and not derived:
            kit.text(msg("The product's own error is quoted where it is larger."), "caption")
