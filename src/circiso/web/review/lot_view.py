"""A lot for the engineer: yield, each quantity's margins, and the causes of failure."""

from collections import Counter
from functools import partial
from itertools import accumulate, pairwise

from nicegui import ui

from circiso.core.limits import ISOLATION
from circiso.core.result import Verdict
from circiso.core.statistics import Index, histogram_of
from circiso.core.text import msg
from circiso.record.lot import LotRecord
from circiso.record.spread import Spread, cause_title
from circiso.record.standing import standings
from circiso.record.words import verdict_text
from circiso.store.store import Store
from circiso.web import charts
from circiso.web.charts import Options, axis, line
from circiso.web.kit import Kit, Region, Words, address, box
from circiso.web.review.amend_view import amend_lot
from circiso.web.review.downloads import report_buttons
from circiso.web.review.papers_view import papers_view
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
    _tiles(kit, _figures(kit, lot))
    indices = [
        _index(kit, f"{name}, {kit(spread.title)}", index)
        for spread in lot.spreads
        if (found := spread.capability) is not None
        for name, index in (("Cpk", found.cpk), ("Ppk", found.ppk))
    ]
    _tiles(kit, indices)
    if [each.quantity for each in lot.spreads] == [ISOLATION]:
        kit.text(msg("The verdicts are of isolation alone: nothing else has a limit."), "caption")
    if lot.causes:
        with kit.card(msg("Pareto chart of the causes of failure"), "pareto"):
            charts.chart(pareto_chart(kit, lot))
    for spread in lot.spreads:
        with box("columns lot"):
            with kit.card(msg("{quantity}: control chart", quantity=spread.title)):
                charts.chart(control_chart(kit, spread))
            with kit.card(msg("Histogram of the margins")):
                charts.chart(histogram(kit, spread))
    with kit.card(msg("Runs")):
        _runs(kit, lot)
    papers_view(kit, store, lot)
    amend_lot(kit, store, lot)


def _tiles(kit: Kit, figures: list[tuple[Words, str]]) -> None:
    with box("tiles"):
        for title, value in figures:
            with box("card tile"):
                kit.text(value, "strong")
                kit.text(title, "caption")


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
    return figures


def _index(kit: Kit, name: str, index: Index | None) -> tuple[Words, str]:
    if index is None:
        return name, "—"
    low, value, high = (kit.number(each, ".2f") for each in (index.low, index.value, index.high))
    return f"{name}\n(95 %: {low} … {high})", value


def control_chart(kit: Kit, spread: Spread) -> Options:
    margins = [round(margin, 4) for margin in spread.by_serial.values()]
    series = [line(kit(spread.axis_title), margins, _BLUE, width=1.5) | {"showSymbol": True}]
    series[0]["symbolSize"] = 8 if len(margins) < 100 else 3
    levels = [(msg("Limit"), 0.0, charts.LIMIT_COLOUR, "solid")]
    if (capability := spread.capability) is not None:
        levels += [
            (msg("Mean"), capability.mean_db, charts.GREY, "solid"),
            (msg("Control limits"), capability.lower_control_db, "#c26a00", "dashed"),
            (msg("Control limits"), capability.upper_control_db, "#c26a00", "dashed"),
        ]
    for name, level, colour, dash in levels:
        data = [round(level, 4)] * len(margins)
        series.append(charts.backdrop(line(kit(name), data, colour, width=1.5, type=dash)))
    x = axis(kit, msg("Serial"), type="category", data=list(spread.by_serial), boundaryGap=True)
    x["axisLabel"] = {"hideOverlap": True, "width": 110, "overflow": "truncate"}
    options = charts.figure(kit, x, axis(kit, spread.axis_title), series)
    return options | {"dataZoom": [{"type": "inside", "filterMode": "none"}]}


def histogram(kit: Kit, spread: Spread) -> Options:
    """Zero is always an edge, so that no bar holds both passed and failed devices."""
    counts, edges = histogram_of(spread.margins)
    names = [f"{kit.number(low)} … {kit.number(high)}" for low, high in pairwise(edges.tolist())]
    bars = [
        {"value": count, "itemStyle": {"color": charts.LIMIT_COLOUR if low < 0.0 else _BLUE}}
        for count, low in zip(counts.tolist(), edges, strict=False)
    ]
    x = axis(kit, spread.axis_title, type="category", data=names, axisLabel={"hideOverlap": True})
    y = axis(kit, msg("Devices"), minInterval=1, min=0)
    return charts.figure(kit, x, y, [{"type": "bar", "data": bars, "barCategoryGap": "6%"}])


def pareto_chart(kit: Kit, lot: LotRecord) -> Options:
    """The devices that failed their first run on each quantity, and the running share."""
    counts, names = list(lot.causes.values()), [kit(cause_title(each)) for each in lot.causes]
    shares = [round(100.0 * each / sum(counts), 1) for each in accumulate(counts)]
    bars = {"type": "bar", "name": kit(msg("Devices")), "data": counts, "barMaxWidth": 120}
    bars |= {"itemStyle": {"color": _BLUE}, "label": {"show": True, "color": "white"}}
    running = line(kit(msg("Running share")), shares, charts.LIMIT_COLOUR)
    x = axis(kit, "", type="category", data=names, axisLabel={"fontSize": 14, "interval": 0})
    y = axis(kit, msg("Devices"), minInterval=1, min=0, max=sum(counts))
    options = charts.figure(kit, x, y, [bars, running | {"yAxisIndex": 1, "showSymbol": True}])
    share = axis(kit, "%", min=0, max=100, nameGap=42, splitLine={"show": False})
    options["grid"] |= {"right": 58, "bottom": 30}
    return options | {"yAxis": [options["yAxis"], share]}
