"""The operator's view: scan, connect, see the verdict."""

from collections import Counter
from collections.abc import Sequence
from functools import partial

from circiso.core.findings import Finding, Severity, having
from circiso.core.result import Verdict
from circiso.core.text import msg
from circiso.core.traces import Pair
from circiso.engine.planning.plan import Plan
from circiso.engine.repeating import Repeat, repeatable
from circiso.record.rows import table_of, worst_lines
from circiso.record.run import Run, RunSummary
from circiso.record.words import rounded, verdict_text
from circiso.web import charts
from circiso.web.frame import follow
from circiso.web.kit import Cell, Kit, Region, address, box
from circiso.web.review.downloads import report_button
from circiso.web.station.banner import banner, headline
from circiso.web.station.choices import procedure_text, product_text
from circiso.web.station.controller import StationController
from circiso.web.station.drawing import draw
from circiso.web.station.entry import Entry
from circiso.web.station.shift_form import shift_form
from circiso.web.station.state import Phase, View
from circiso.web.station.temperature import chamber_panel, heat_note
from circiso.web.station.trays.view import tray_results, tray_tiles
from circiso.web.station.tuning_view import TuningView
from circiso.web.station.verification import coming_due
from circiso.web.tables import outcomes_table

_RECENT_RUNS = 5
_LINES_SHOWN = 4


def station_view(kit: Kit, controller: StationController) -> None:
    whole = Region("station")
    panels: _AtTheForm | _Panels | TuningView | None = None

    def build(view: View) -> None:
        nonlocal panels
        if view.phase is Phase.FORM:
            panels = _AtTheForm(kit)
            shift_form(kit, controller, view)
        elif view.phase is Phase.TUNING:
            panels = TuningView(kit, controller, view)
        else:
            panels = _Panels(kit, controller)

    def show(view: View) -> None:
        own = view.phase in (Phase.FORM, Phase.TUNING)
        whole.show(view.step if own else None, partial(build, view))
        if panels is not None:
            panels.show(view)

    follow(controller, show)


class _AtTheForm:
    """What changes while the form is being filled in."""

    def __init__(self, kit: Kit) -> None:
        self._kit, self._region = kit, Region("stack at-form")

    def show(self, view: View) -> None:
        self._region.show((view.heat, view.hint, view.findings), lambda: self._build(view))

    def _build(self, view: View) -> None:
        kit = self._kit
        heat_note(kit, view.heat)
        if view.hint is not None:
            kit.text(view.hint, "hint")
        if view.findings:
            with kit.card(msg("The shift has not begun"), "refusal"):
                kit.findings(view.findings)


class _Panels:
    def __init__(self, kit: Kit, controller: StationController) -> None:
        self._kit, self._controller = kit, controller
        self._shift = Region("shift")
        self._banner = Region()
        self._heat = Region()
        self._tray = Region("tray")
        with box("panels"):
            self._side = Region("card side")
            with box("card trace"):
                self._pairs = Region("pairs")
                self._chart = charts.chart({"series": []})
        self._hint = Region()
        self._entry = Entry(kit, controller.enter)
        self._drawn: object = None

    def show(self, view: View) -> None:
        kit, plan, device = self._kit, view.plan, view.device
        self._entry.show(view)
        top = headline(kit, view)
        self._banner.show((top, device.serial, device.run), lambda: banner(kit, view, top))
        self._heat.show(view.too_hot, lambda: heat_note(kit, view.too_hot))
        self._hint.show(view.hint, lambda: view.hint and kit.text(view.hint, "hint"))
        if plan is None:
            return
        tray, choose = view.shown_tray, self._controller.choose_socket
        self._tray.show((tray, view.phase.busy), partial(tray_tiles, kit, view, choose))
        key = (plan, id(view.lot), view.turn, view.phase.busy, view.tuning_plan is None)
        self._shift.show(key, lambda: self._shift_line(view, plan))
        self._side.element.classes(replace="card side" + (" wide" if _reviews(view) else ""))
        self._side.show(
            (view.step, device.chamber, tray and tray.runs), lambda: self._side_panel(view, plan)
        )
        at_c = _temperature_c(view, plan)
        self._pairs.show((device.pairs, view.pair, at_c), lambda: self._pair_line(view, plan))
        if self._drawn != (drawn := (plan, device.pairs, device.sweeps, at_c)):
            self._drawn = drawn
            pairs = [each for each in device.pairs if each.pair.temperature_c == at_c]
            options = charts.live_chart(kit, plan.conditions, pairs, device.sweeps)
            charts.redraw(self._chart, options)

    def _shift_line(self, view: View, plan: Plan) -> None:
        kit, setup = self._kit, plan.setup
        with box("facts"):
            kit.text(product_text(setup.product), "strong")
            parts = [kit(procedure_text(setup.procedure)), view.choices.operator]
            kit.text(" · ".join([kit(msg("Lot {lot}", lot=view.choices.lot)), *parts]))
        if view.turn is not None:
            kit.text(view.turn, "trial strong")
            return
        finals = Counter(device.final.verdict for device in view.lot.devices) if view.lot else {}
        for verdict in (Verdict.PASS, Verdict.FAIL, Verdict.INDETERMINATE):
            if verdict in finals or verdict is not Verdict.INDETERMINATE:
                with box(f"count of-{verdict}"):
                    kit.text(str(finals.get(verdict, 0)), "strong")
                    kit.text(verdict_text(verdict))
        buttons = [kit.button(msg("End shift"), self._controller.end)]
        if setup.bench.analyser.source is not None:
            buttons.append(kit.button(msg("Calibrate again"), self._controller.recalibrate))
        if plan.rf_off != "by_hand":
            look = "tune" + " go" * (view.tuning_plan is not None)
            buttons.append(kit.button(msg("Tune first"), self._controller.toggle_tuning, look))
        for button in buttons:
            button.props["disabled"] = view.phase.busy

    def _pair_line(self, view: View, plan: Plan) -> None:
        """Values only: a pair's own verdict could be taken for the device's."""
        kit = self._kit
        if view.study is not None:
            kit.text(msg("In a study the readings stay hidden until the last trial."), "caption")
            return
        done = {result.pair: result for result in view.device.pairs}
        at_c = _temperature_c(view, plan)
        for index, pair in enumerate(p for p in plan.pairs if p.temperature_c == at_c):
            with box("pair" + " now" * (pair == view.pair)) as chip:
                chip.style(f"border-bottom-color: {charts.pair_colour(index)}")
                kit.text(pair.label, tag="span")
                if pair in done and done[pair].verdict is not Verdict.ERROR:
                    value = rounded(done[pair].worst, kit.language)[0]
                    kit.text(msg("{value} dB", value=value), "strong", "span")

    def _side_panel(self, view: View, plan: Plan) -> None:
        kit, prompt, device = self._kit, view.prompt, view.device
        if prompt is not None and _reviews(view):
            lines = kit(prompt.text).splitlines()
            readings = [line for line in lines if line[:1].isdigit()]
            for line in (line for line in lines if line not in readings):
                kit.text(line, "strong")
            with box("review"):
                for line in readings:
                    kit.text(line)
        elif prompt is not None and prompt.kind in ("serial", "lot", "reason"):
            self._run_list(_runs(view))
        elif view.phase.busy and device.chamber and not (prompt and prompt.needs_hands):
            chamber_panel(kit, device.chamber)
        elif prompt is not None and prompt.kind not in ("chamber", "temperature", "piece"):
            product = plan.setup.product
            state = product.state(view.pair.state if view.pair else None)
            pair = prompt.pair or (None if prompt.kind in ("device", "resume") else view.pair)
            ports = plan.setup.bench.analyser.ports
            draw(kit, prompt.kind, pair, prompt.load or plan.load, product.topology(state), ports)
        elif view.phase.busy:
            kit.text("pan_tool", "material-icons hands-off", "i").props("aria-hidden=true")
            kit.text(msg("Do not touch the bench yet."), "hands-off-words")
        elif view.phase is Phase.REPEATED:
            runs = [run for run in _runs(view) if run.serial == device.serial]
            self._run_list(runs)
        elif view.shown_tray and view.shown_tray.runs and device.run is None:
            kit.findings(_grave(device.findings))
            tray_results(kit, view.shown_tray)
        elif device.run is not None or device.findings:
            self._result(view, plan)
        else:
            kit.findings([*_grave(view.findings), *coming_due(plan.setup)])
            self._run_list(_runs(view))

    def _result(self, view: View, plan: Plan) -> None:
        kit, run, findings = self._kit, view.device.run, view.device.findings
        if run is None or run.verdict is Verdict.ERROR:
            kit.text(msg("What to check"), tag="h2")
            kit.findings(_grave(findings))
        else:
            # The table says which pairs are marginal. An undecided device needs the next step too.
            lines = table_of(run)
            if len(lines) > _LINES_SHOWN:
                lines = worst_lines(lines)
            outcomes_table(kit, run, lines)
            if len(lines) < len(table_of(run)):
                kit.text(msg("The worst line of each quantity is shown."), "caption")
            kit.findings(having(Severity.FAILURE, findings))
            warnings, undecided = having(Severity.WARNING, findings), Verdict.INDETERMINATE
            kit.findings(f for f in warnings if f.code != "marginal" or run.verdict is undecided)
        if run is not None:
            with box("actions"):
                report_button(kit, self._controller.store, run, "pdf", msg("Report (PDF)"))
                kit.link(msg("Details"), address("/run", id=run.id), "key")
                self._repeat_buttons(view.step, run, repeatable(run, plan))

    def _repeat_buttons(self, step: int, run: Run, pairs: Sequence[Pair]) -> None:
        if pairs:
            with box("actions repeat"):
                self._kit.text(msg("Bad connection? Repeat"), "caption")
                for pair in pairs:
                    again = partial(self._controller.repeat, step, Repeat(run, pair))
                    self._kit.button(pair.label, again, "small")

    def _run_list(self, runs: Sequence[RunSummary]) -> None:
        kit = self._kit
        kit.text(
            msg("Earlier in this lot") if runs else msg("No devices in this lot yet"), tag="h2"
        )
        rows: list[list[Cell]] = [
            [
                run.serial or "—",
                kit.moment(run.started_at),
                partial(kit.outcome, run),
            ]
            for run in runs[: -_RECENT_RUNS - 1 : -1]
        ]
        kit.table([], rows)


def _reviews(view: View) -> bool:
    return view.prompt is not None and view.prompt.kind == "confirm"


def _temperature_c(view: View, plan: Plan) -> float | None:
    """The one whose pairs are shown: that being measured, or afterwards that of the worst pair."""
    worst = view.device.run and view.device.run.summary().worst
    last = view.device.pairs[-1].pair if view.device.pairs else plan.pairs[0]
    return (view.pair or (worst.pair if worst else last)).temperature_c


def _runs(view: View) -> Sequence[RunSummary]:
    return view.lot.runs if view.lot else ()


def _grave(findings: Sequence[Finding]) -> list[Finding]:
    return [finding for finding in findings if finding.severity is not Severity.NOTE]
