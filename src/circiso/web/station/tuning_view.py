"""The tuner's view: margins to read from a metre away, and the curves over the best so far."""

from collections.abc import Callable
from functools import partial

import numpy as np
from nicegui import ui

from circiso.core.arrays import Real
from circiso.core.limits import ISOLATION
from circiso.core.text import Text, msg
from circiso.engine.planning.plan import Plan
from circiso.engine.tuning import Curves, Tuned, other_limits
from circiso.web import charts
from circiso.web.charts import Options, axis, line, points
from circiso.web.kit import Kit, Region, box
from circiso.web.station.controller import StationController
from circiso.web.station.entry import Entry
from circiso.web.station.state import View

_POINTS = 300
_Pick = Callable[[Curves], Real | None]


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
        names = (msg("Isolation margin, dB"), msg("Loss margin, dB"), msg("VSWR margin"))
        with box("tuning"):
            self._gauges = [_Gauge(kit, name) for name in names]
        self._hint = Region()
        self._entry = Entry(kit, controller.enter)
        self._drawn: object = None

    def show(self, view: View) -> None:
        kit, tuned, best = self._kit, view.tuned, view.best
        self._entry.show(view)
        self._hint.show(view.hint, lambda: view.hint and kit.text(view.hint, "hint"))
        if tuned is None or best is None or self._drawn == (tuned, best):
            return
        self._drawn = tuned, best
        isolation, loss, vswr = self._gauges
        most_loss_db, most_vswr = other_limits(self._plan)
        drawn = partial(_ceiling_chart, kit, tuned, best)
        isolation.show(tuned.isolation_margin_db, best.isolation_margin_db, "+.1f")
        isolation.draw(_isolation_chart(kit, self._plan, tuned, best))
        loss.show(tuned.loss_margin_db, best.loss_margin_db, "+.2f")
        loss.draw(drawn(lambda c: c.loss_db, msg("Forward loss, dB"), 0.0, most_loss_db))
        vswr.show(tuned.vswr_margin, best.vswr_margin, "+.2f")
        vswr.draw(drawn(lambda c: c.vswr, msg("VSWR"), 1.0, most_vswr))


class _Gauge:
    """Neither green nor red, which are a verdict's."""

    def __init__(self, kit: Kit, name: Text) -> None:
        self._kit = kit
        with box("card gauge"):
            with box("readout") as self._readout:
                kit.text(name, "name")
                self._margin, self._best = kit.text("—", "margin"), kit.text("", "best")
            self._chart = charts.chart({"series": []})

    def show(self, margin: float | None, best: float | None, spec: str) -> None:
        kit = self._kit
        self._margin.text = kit.number(margin, spec)
        self._best.text = kit(msg("Best so far: {margin}", margin=kit.number(best, spec)))
        self._readout.classes(replace="readout" + " short" * ((margin or 0.0) < 0.0))

    def draw(self, options: Options) -> None:
        if options["series"] or self._chart.options["series"]:
            charts.redraw(self._chart, options | {"tooltip": {"show": False}})


def _series(kit: Kit, tuned: Tuned, best: Tuned, pick: _Pick) -> list[Options]:
    series = []
    for sweep, behind in ((best, True), (tuned, False)):
        for index, curves in enumerate(sweep.curves):
            if (values := pick(curves)) is not None:
                data = points(sweep.frequency_hz / 1e9, values, _POINTS)
                grey = line(kit(msg("Best so far")), data, charts.GREY, width=6, opacity=0.35)
                own = line(curves.pair.label, data, charts.pair_colour(index), width=3)
                series.append(grey if behind else own)
    return series


def _isolation_chart(kit: Kit, plan: Plan, tuned: Tuned, best: Tuned) -> Options:
    series = _series(kit, tuned, best, lambda curves: curves.isolation_db)
    shown = [curves.isolation_db for curves in (*tuned.curves, *best.curves)]
    return charts.isolation_chart(
        kit, plan.conditions.limits_of(ISOLATION), plan.setup.product.band_hz, series, shown
    )


def _ceiling_chart(
    kit: Kit, tuned: Tuned, best: Tuned, pick: _Pick, name: Text, least: float, most: float
) -> Options:
    series = _series(kit, tuned, best, pick)
    span_ghz = (tuned.frequency_hz[[0, -1]] / 1e9).tolist()
    known = [values.max() for curves in tuned.curves if (values := pick(curves)) is not None]
    if series:
        ceiling = [[edge_ghz, most] for edge_ghz in span_ghz]
        series.append(line(kit(msg("Limit")), ceiling, charts.LIMIT_COLOUR, width=3))
    # The scale doubles or halves, and so stands still for the most part.
    reach = 1.1 * (max([*known, most, least + 0.1]) - least)
    top = least + 0.1 * 2.0 ** float(np.ceil(np.log2(reach / 0.1)))
    x = axis(kit, msg("Frequency, GHz"), min=span_ghz[0], max=span_ghz[1])
    return charts.figure(kit, x, axis(kit, name, min=least, max=round(top, 1)), series)
