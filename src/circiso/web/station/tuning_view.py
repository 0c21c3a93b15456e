"""The tuner's view: margins to read from a metre away, and the curves over the best so far."""

from collections.abc import Callable
from functools import partial

from nicegui import ui

from circiso.core.conditions import Conditions
from circiso.core.quantities import quantities
from circiso.core.result import Outcome
from circiso.core.text import Text, joined, msg
from circiso.engine.tuning import Tuned, centre_offset_hz
from circiso.record.rows import limit_words, with_unit
from circiso.web import charts
from circiso.web.kit import Kit, Region, box
from circiso.web.station.controller import StationController
from circiso.web.station.entry import Entry
from circiso.web.station.smith import SmithChart
from circiso.web.station.state import View


class _Presence(ui.element, component="presence.js"):
    def __init__(self, seen: Callable[[bool], None]) -> None:
        super().__init__()
        self.on("seen", lambda event: seen(bool(event.args)))


class TuningView:
    """Built once; a sweep changes only its words and curves."""

    def __init__(self, kit: Kit, controller: StationController, view: View) -> None:
        assert view.tuning_plan is not None
        self._kit, self._plan = kit, view.tuning_plan
        tuner, acquisitions = controller.tuner, self._plan.acquisitions
        _Presence(tuner.seen)
        with box("shift"):
            with box("facts"):
                kit.text(msg("Tuning {serial}", serial=view.device.serial), "strong")
                kit.text(msg("These readings include the load's echo, and give no verdict."))
            for place, pairs in enumerate(acquisitions * (len(acquisitions) > 1)):
                look = "go" if place == tuner.place else ""
                label = ", ".join(pair.label for pair in pairs)
                kit.button(label, partial(controller.tune_at, place), look)
            kit.button(msg("Forget the best"), tuner.forget_best)
        conditions = self._plan.conditions
        limited = [name for name in quantities() if conditions.limits_of(name)]
        many = len(limited) > 3
        with box("tuning many" if many else "tuning"):
            self._gauges = [
                _Gauge(kit, conditions, name, small=many and name != limited[0]) for name in limited
            ]
            with box("card match"):
                kit.text(msg("Isolation's centre from the band's"), "name")
                self._centre = kit.text("—", "centre")
                self._smith = SmithChart(kit)
        self._hint = Region()
        self._entry = Entry(kit, controller.enter)
        self._drawn: object = None

    def show(self, view: View) -> None:
        kit, tuned, best, hint = self._kit, view.tuned, view.best, view.hint
        self._entry.show(view)
        if tuned is not None and not tuned.is_sound:
            hint = msg("These are not the readings of a connected device. Check the joints.")
        self._hint.show(hint, lambda: hint and kit.text(hint, "hint"))
        if tuned is None or best is None or self._drawn == (tuned, best):
            return
        self._drawn = tuned, best
        for gauge in self._gauges:
            gauge.show(tuned, best)
        self._centre.text = "\n".join(_centre(kit, tuned, each) for each in tuned.isolations)
        self._smith.show(tuned.reflections)


def _centre(kit: Kit, tuned: Tuned, isolation: Outcome) -> str:
    offset_hz = centre_offset_hz(isolation) if tuned.is_sound else None
    offset = "—"
    if offset_hz is not None:
        offset = kit(msg("{offset} MHz", offset=kit.number(offset_hz / 1e6, "+.0f")))
    return f"{isolation.pair.label}: {offset}"


class _Gauge:
    """One quantity. Neither green nor red, which are a verdict's."""

    def __init__(self, kit: Kit, conditions: Conditions, quantity: str, *, small: bool) -> None:
        self._small = small
        self._kit, self._conditions, self._quantity = kit, conditions, quantity
        title: Text = joined([quantities()[quantity].title, msg("margin")], ": ")
        with box("card gauge"):
            with box("readout") as self._readout:
                kit.text(with_unit(title, quantity), "name")
                self._margin, self._best = kit.text("—", "margin"), kit.text("", "best")
                self._lines = kit.text("", "lines")
            self._chart = charts.chart({"series": []})

    def show(self, tuned: Tuned, best: Tuned) -> None:
        kit, tightest = self._kit, tuned.tightest(self._quantity)
        lines, behind = (
            [line for line in sweep.lines if line.quantity == self._quantity]
            for sweep in (tuned, best)
        )
        self._margin.text = self._margin_of(tightest)
        short = tightest is not None and (tightest.worst.margin or 0.0) < 0.0
        self._readout.classes(replace="readout short" if short else "readout")
        if not lines:
            self._lines.text = kit(msg("This connection does not read it."))
            return
        margin = self._margin_of(best.tightest(self._quantity))
        self._best.text = kit(msg("Best so far: {margin}", margin=margin))
        self._lines.text = " · ".join(self._line_of(line) for line in lines if tuned.is_sound)
        options = charts.tuning_chart(kit, self._conditions, lines, behind, small=self._small)
        charts.redraw(self._chart, options)

    def _line_of(self, line: Outcome) -> str:
        """In words that no line break parts."""
        limit = limit_words(line.worst, self._kit.language)
        return f"{line.pair.label} ({limit}): {self._margin_of(line)}".replace(" ", "\u00a0")

    def _margin_of(self, line: Outcome | None) -> str:
        """A limit of tens needs one decimal, and a smaller one two."""
        if line is None:
            return "—"
        limit = line.worst.min or line.worst.max or 0.0
        return self._kit.number(line.worst.margin, "+.1f" if limit >= 10.0 else "+.2f")
