"""A lot for the engineer: yield, the margins' histogram and their control chart."""

from collections import Counter
from functools import partial
from itertools import pairwise

from nicegui import ui

from circiso.core.arrays import real
from circiso.core.result import Verdict
from circiso.core.statistics import Index, histogram_of
from circiso.core.text import msg
from circiso.record.lot import LotRecord
from circiso.record.standing import standings
from circiso.record.words import verdict_text
from circiso.store.store import Store
from circiso.web import charts
from circiso.web.charts import Options, axis, line
from circiso.web.kit import Kit, Region, Words, address, box
from circiso.web.review.amend_view import amend_lot
from circiso.web.review.downloads import report_buttons
from circiso.web.tables import RUNS_SHOWN, runs_table

_BLUE = charts.PAIR_COLOURS[0]


def lot_view(kit: Kit, store: Store, names: list[str], lot: LotRecord | None) -> None:
    if lot is None:
        kit.text(msg("No lot has been measured yet."), "card")
        return
    with box("heading"):
        chooser = kit.choice(msg("Lot"), {each: each for each in names}, lot.id).props("dense")
        chooser.on_value_change(lambda event: ui.navigate.to(address("/lots", lot=event.value)))
        if lot.simulated:
            kit.text(msg("simulated"), "badge simulated")
        if lot.closed:
            kit.text(msg("closed"), "badge simulated")
        if lot.runs:
            report_buttons(kit, store, lot)
    if not lot.runs:
        kit.text(msg("No devices in this lot yet"), "card")
        return
    kit.findings(lot.findings)
    with box("tiles"):
        for title, value in _figures(kit, lot):
            with box("card tile"):
                kit.text(value, "strong")
                kit.text(title, "caption")
    if lot.margins_db:
        with box("columns lot"):
            with kit.card(msg("Control chart: each device's first margin to the limit")):
                charts.chart(control_chart(kit, lot))
            with kit.card(msg("Histogram of the margins")):
                charts.chart(histogram(kit, lot))
    with kit.card(msg("Runs")):
        _runs(kit, lot)
    amend_lot(kit, store, lot)


def _runs(kit: Kit, lot: LotRecord) -> None:
    """All of them, newest first. Where that takes pages, the first has what did not pass."""
    now, runs = standings(lot.runs), list(reversed(lot.runs))
    if len(runs) > RUNS_SHOWN:
        runs.sort(key=lambda run: run.verdict is Verdict.PASS and not run.withdrawn)
        kit.text(msg("Those that did not pass come first."), "caption")
    shown = Region("runs")

    def turn(first: int) -> None:
        shown.show(first, partial(page, first))

    def page(first: int) -> None:
        last = min(first + RUNS_SHOWN, len(runs))
        if len(runs) > RUNS_SHOWN:
            with box("actions"):
                text = msg("{first}–{last} of {count}", first=first + 1, last=last, count=len(runs))
                kit.text(text)
                if first:
                    kit.button(msg("Previous page"), partial(turn, first - RUNS_SHOWN), "small")
                if last < len(runs):
                    kit.button(msg("Next page"), partial(turn, last), "small")
        runs_table(kit, runs[first:last], now)

    turn(0)


def _figures(kit: Kit, lot: LotRecord) -> list[tuple[Words, str]]:
    finals = Counter(device.final.verdict for device in lot.devices)
    judged = (Verdict.PASS, Verdict.FAIL, Verdict.INDETERMINATE)
    figures: list[tuple[Words, str]] = [(verdict_text(each), str(finals[each])) for each in judged]
    figures += [
        (msg("Without a verdict"), str(len(lot.unjudged))),
        (msg("First-pass yield"), kit.percent(lot.first_pass_yield)),
        (msg("Final yield"), kit.percent(lot.final_yield)),
    ]
    if lot.capability is not None:
        figures += [_index(kit, "Cpk", lot.capability.cpk), _index(kit, "Ppk", lot.capability.ppk)]
    return figures


def _index(kit: Kit, name: str, index: Index | None) -> tuple[Words, str]:
    if index is None:
        return name, "—"
    low, value, high = (kit.number(each, ".2f") for each in (index.low, index.value, index.high))
    return f"{name} (95 %: {low} … {high})", value


def control_chart(kit: Kit, lot: LotRecord) -> Options:
    margins_db = [round(margin_db, 3) for margin_db in lot.margins_db.values()]
    series = [line(kit(msg("Margin, dB")), margins_db, _BLUE, width=1.5) | {"showSymbol": True}]
    series[0]["symbolSize"] = 8 if len(margins_db) < 100 else 3
    levels = [(msg("Limit"), 0.0, charts.LIMIT_COLOUR, "solid")]
    if (capability := lot.capability) is not None:
        levels += [
            (msg("Mean"), capability.mean_db, charts.GREY, "solid"),
            (msg("Control limits"), capability.lower_control_db, "#c26a00", "dashed"),
            (msg("Control limits"), capability.upper_control_db, "#c26a00", "dashed"),
        ]
    for name, level_db, colour, dash in levels:
        data = [round(level_db, 3)] * len(margins_db)
        series.append(charts.backdrop(line(kit(name), data, colour, width=1.5, type=dash)))
    x = axis(kit, msg("Serial"), type="category", data=list(lot.margins_db), boundaryGap=True)
    x["axisLabel"] = {"hideOverlap": True, "width": 110, "overflow": "truncate"}
    options = charts.figure(kit, x, axis(kit, msg("Margin, dB")), series)
    return options | {"dataZoom": [{"type": "inside", "filterMode": "none"}]}


def histogram(kit: Kit, lot: LotRecord) -> Options:
    """Zero is always an edge, so that no bar holds both passed and failed devices."""
    margins_db = real(list(lot.margins_db.values()))
    counts, edges_db = histogram_of(margins_db)
    names = [f"{kit.number(low)} … {kit.number(high)}" for low, high in pairwise(edges_db.tolist())]
    bars = [
        {"value": count, "itemStyle": {"color": charts.LIMIT_COLOUR if low_db < 0.0 else _BLUE}}
        for count, low_db in zip(counts.tolist(), edges_db, strict=False)
    ]
    x = axis(kit, msg("Margin, dB"), type="category", data=names, axisLabel={"hideOverlap": True})
    y = axis(kit, msg("Devices"), minInterval=1, min=0)
    return charts.figure(kit, x, y, [{"type": "bar", "data": bars, "barCategoryGap": "6%"}])
