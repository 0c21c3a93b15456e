"""The morning check: making one, its result, and the station's history."""

from asyncio import to_thread
from dataclasses import dataclass, replace
from functools import partial
from math import isnan

from nicegui import ui

from circiso.app.calcheck import history
from circiso.core.text import msg
from circiso.engine.session import station_name
from circiso.errors import CircisoError, InputError
from circiso.record.calcheck import (
    CalCheck,
    Curves,
    passed_text,
    residual_headers,
    residual_title,
    result_text,
    shares,
)
from circiso.record.run import RunSummary
from circiso.record.standing import standings
from circiso.store.calchecks import find_check
from circiso.store.store import Store
from circiso.web import charts
from circiso.web.frame import follow
from circiso.web.jobs import JobController
from circiso.web.kit import Cell, Kit, Region, address, box
from circiso.web.station.banner import banner, headline
from circiso.web.station.entry import Entry
from circiso.web.station.shift_form import product_and_procedure
from circiso.web.station.state import View
from circiso.web.tables import RUNS_SHOWN, runs_table

_FEW_POINTS = 20


@dataclass(frozen=True)
class _Stored:
    """The station's checks, oldest first, and the one that is shown."""

    checks: list[CalCheck]
    shown: tuple[CalCheck, Curves | None] | None
    doubted: list[RunSummary]


async def calcheck_view(kit: Kit, controller: JobController, check_id: str) -> None:
    """Shows the check with this id, or else the last one."""
    working, told, left = controller.view.checking, controller.check_findings, False
    if working:
        _working(kit, controller)
    else:
        station = station_name(controller.bench.name)
        stored = await to_thread(_read, controller.store, station, check_id)
        _at_rest(kit, controller, stored, latest=not check_id)

    def turn(view: View) -> None:
        nonlocal left
        # A check that is refused at once begins and ends between two looks.
        refused = not working and controller.check_findings is not told
        if not left and (view.checking != working or refused):
            left = True
            ui.navigate.to("/calcheck")

    follow(controller, turn)


def _read(store: Store, station: str, check_id: str) -> _Stored:
    checks = history(store, station)
    shown = find_check(store.database, check_id or (checks[-1].id if checks else ""))
    if shown is None and checks and not check_id:
        shown = checks[-1], None
    doubted = list(store.listed(shown[0].runs_in_doubt[-RUNS_SHOWN:])) if shown else []
    return _Stored(checks, shown, doubted)


def _working(kit: Kit, controller: JobController) -> None:
    prompted, entry = Region("prompted"), Entry(kit, controller.enter)

    def build(view: View) -> None:
        shown = headline(kit, view)
        if view.prompt is not None and view.prompt.kind == "piece":
            shown = replace(shown, title=msg("Morning check"))
        banner(kit, view, shown)
        if view.prompt is not None and view.prompt.kind == "confirm":
            with box("card"):
                for line in kit(view.prompt.text).splitlines():
                    kit.text(line)

    def show(view: View) -> None:
        if view.checking:
            prompted.show((view.step, view.device.chamber), partial(build, view))
            entry.show(view)

    follow(controller, show)


def _at_rest(kit: Kit, controller: JobController, stored: _Stored, *, latest: bool) -> None:
    with kit.card(msg("Morning check"), "calcheck"):
        _form(kit, controller)
    if stored.shown is not None:
        _result(kit, *stored.shown, stored.doubted)
    elif not latest:
        kit.text(msg("There is no such morning check."), "card")
    if stored.checks:
        with kit.card(msg("History of the checks"), "history"):
            charts.chart(_history_chart(kit, stored.checks))
            rows: list[list[Cell]] = [
                [
                    partial(kit.link, kit.moment(each.at), address("/calcheck", id=each.id)),
                    each.product or "—",
                    each.operator or "—",
                    partial(_tag, kit, ok=each.ok),
                ]
                for each in reversed(stored.checks)
            ]
            kit.table([msg("Time"), msg("Product"), msg("Operator"), ""], rows)


def _form(kit: Kit, controller: JobController) -> None:
    def start() -> None:
        try:
            if not (product.value and procedure.value and (name := (who.value or "").strip())):
                raise InputError(msg("Choose a product and a procedure, and enter your name."))
            controller.calcheck(product.value, procedure.value, name)
        except CircisoError as error:
            outcome.show(object(), partial(kit.findings, error.findings))

    note = msg(
        "Known pieces show whether the calibration still holds over the product's band. Use other "
        "pieces than those that the analyser was calibrated with."
    )
    kit.text(note, "caption")
    with box("fields"):
        product, procedure = product_and_procedure(kit, controller, controller.view.choices)
        who = kit.name_field(msg("Your name"))
        kit.button(msg("Begin"), start, "go")
    outcome = Region("outcome")
    outcome.show(None, partial(kit.findings, controller.check_findings))


def _tag(kit: Kit, *, ok: bool) -> None:
    kit.text(passed_text(ok=ok), f"tag is-{'pass' if ok else 'fail'}", "span")


def _result(kit: Kit, check: CalCheck, curves: Curves | None, doubted: list[RunSummary]) -> None:
    with box("heading"):
        kit.text(result_text(check), f"result tag is-{'pass' if check.ok else 'fail'}", "h1")
        if check.residuals:
            kit.text(f"{kit.moment(check.at)} · {check.product} · {check.id}", "caption")
        if check.simulated:
            kit.text(msg("simulated"), "badge simulated")
    kit.findings(check.findings)
    if doubted:
        with kit.card(msg("These runs are in doubt. Measure their devices again."), "doubted"):
            runs_table(kit, doubted[::-1], standings(doubted))
            if len(check.runs_in_doubt) > len(doubted):
                kit.text(msg("The last {count} are shown.", count=len(doubted)), "caption")
    if curves is None:
        return
    with box("card residuals"):
        rows: list[list[Cell]] = [
            [*each.row(), partial(_tag, kit, ok=each.ok)] for each in check.residuals
        ]
        kit.table(residual_headers(), rows)
    x = curves.frequency_hz / 1e9
    with box("quantities"):
        for name, own in curves.by_name(check).items():
            series = [
                charts.line(residual.place, charts.points(x, values), charts.pair_colour(at))
                | {"showSymbol": len(x) < _FEW_POINTS}
                for at, (residual, values) in enumerate(own)
            ]
            series.append(_limit(kit, [[float(end), own[0][0].allowed] for end in x[[0, -1]]]))
            across = charts.axis(kit, msg("Frequency, GHz"), min="dataMin", max="dataMax")
            with kit.card(residual_title(name)):
                charts.chart(charts.figure(kit, across, charts.axis(kit, "", min=0), series))


def _limit(kit: Kit, data: list[list[float]]) -> charts.Options:
    return charts.line(kit(msg("Allowed")), data, charts.LIMIT_COLOUR, type="dashed")


def _history_chart(kit: Kit, checks: list[CalCheck]) -> charts.Options:
    series = []
    for at, (name, used) in enumerate(shares(checks).items()):
        data = [None if isnan(share) else round(share, 1) for share in used]
        line = charts.line(kit(residual_title(name)), data, charts.pair_colour(at))
        series.append(line | {"showSymbol": True})
    limit = _limit(kit, [[at, 100.0] for at in range(len(checks))])
    series.append(limit | {"showSymbol": len(checks) == 1})
    times = {"type": "category", "data": [kit.moment(each.at) for each in checks]}
    return charts.figure(
        kit, times, charts.axis(kit, msg("Share of the allowed, %"), min=0), series
    )
