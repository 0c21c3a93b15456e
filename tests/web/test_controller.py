"""The station's state against the simulated bench, with no browser."""

import time
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from datetime import timedelta

import pytest

from circiso.app.station import open_station
from circiso.core.result import Verdict
from circiso.core.text import verbatim
from circiso.errors import BenchError, LinkError
from circiso.instruments.drivers.scpi_vna import ScpiVna
from circiso.record.run import now
from circiso.store.store import Store
from circiso.web.station import choices
from circiso.web.station.choices import Settings, ShiftForm
from circiso.web.station.controller import StationController
from circiso.web.station.state import Phase, Rf
from tests.support import write_specs


class Bench:
    def __init__(self, specs, store, stations):
        self.specs, self.store, self._stations = specs, store, stations
        self.controller = StationController(Settings(str(specs.bench)), store)

    @property
    def world(self):
        return self._stations[-1].simulator.world

    def until(self, *phases):
        deadline = time.monotonic() + 60.0
        while (view := self.controller.view).phase not in phases:
            assert time.monotonic() < deadline, view
            time.sleep(0.005)
        return view

    def settled(self):
        return self.until(*(phase for phase in Phase if not phase.busy), Phase.PROMPT)

    def begin(self, **changes):
        files = str(self.specs.product), str(self.specs.procedure)
        self.controller.begin(
            replace(ShiftForm(*files, "L1", "Operator 1", "23", "55", "100"), **changes)
        )
        return self.settled()

    def enter(self, text=""):
        self.controller.enter(self.controller.view.step, text)
        return self.settled()

    def measure(self, serial):
        view = self.enter(serial)
        while view.phase is Phase.PROMPT:
            view = self.enter()
        return view


@pytest.fixture
def open_bench(tmp_path, mocker):
    stations = []

    @contextmanager
    def watched(*arguments):
        with open_station(*arguments) as station:
            stations.append(station)
            yield station

    mocker.patch("circiso.app.lot.open_station", watched)
    with ExitStack() as stack:

        def opened(**changes):
            specs = write_specs(tmp_path, **{"procedure": {"method": 1}, **changes})
            bench = Bench(specs, stack.enter_context(Store(specs.store)), stations)
            stack.callback(bench.controller.close)
            return bench

        yield opened


@pytest.fixture
def bench(open_bench):
    bench = open_bench()
    assert bench.begin().phase is Phase.READY
    return bench


def codes(findings):
    return [finding.code for finding in findings]


def test_a_prompt_answered_twice_counts_once(bench):
    first = bench.enter("A1")
    bench.controller.enter(first.step, "")
    second = bench.settled()
    bench.controller.enter(first.step, "")
    assert bench.controller.view is second
    assert (first.prompt.pair.label, second.prompt.pair.label) == ("2→1", "3→2")


def test_a_scan_in_mid_run_confirms_nothing_and_starts_nothing(bench):
    ready = bench.controller.view
    asked = bench.enter("A1")
    for step in (ready.step, asked.step):
        bench.controller.enter(step, "A2")
        assert (bench.controller.view.step, bench.controller.view.device.serial) == (
            asked.step,
            "A1",
        )
    assert "“A2” was ignored" in str(bench.controller.view.hint)
    assert [run.serial for run in bench.store.summaries()] == ["A1"]


@pytest.mark.parametrize("scan", ["A2", "A1", "misread\x1d", "9" * 300])
def test_the_verdict_outlasts_enter_and_stop_but_no_scan(bench, scan):
    done = bench.measure("A1")
    assert done.device.run.verdict is Verdict.PASS
    bench.controller.stop()
    assert bench.enter().device is done.device
    bench.controller.enter(done.step, scan)
    assert (bench.controller.view.device.run, bench.controller.view.device.pairs) == (None, ())


def test_a_repeated_serial_is_measured_again_only_when_asked(bench):
    bench.measure("A1")
    assert bench.enter("A1").phase is Phase.REPEATED
    assert len(bench.store.summaries()) == 1
    assert bench.measure("").phase is Phase.DONE
    assert [run.serial for run in bench.store.summaries()] == ["A1", "A1"]


def test_rf_is_called_off_only_while_the_simulated_source_is_off(bench):
    seen = []
    sweep = bench.world.sweep

    def watched_sweep(*arguments, **more):
        seen.append((bench.world.rf_on, bench.controller.view.rf))
        return sweep(*arguments, **more)

    bench.world.sweep = watched_sweep
    view = bench.enter("A1")
    while view.phase is Phase.PROMPT:
        assert (view.rf, bench.world.rf_on) == (Rf.OFF, False)
        view = bench.enter()
    assert {rf for on, rf in seen if on} == {Rf.LIVE}
    assert (view.rf, bench.world.rf_on, bench.world.hazards) == (Rf.OFF, False, [])


@pytest.mark.parametrize("ending", ["stop", "close"])
def test_stop_and_shutdown_switch_rf_off_and_keep_the_finished_pairs(open_bench, ending):
    by_hand = {"sliding_load": {"driver": "manual", "address": None}}
    bench = open_bench(procedure={"method": 2}, bench=by_hand)
    bench.begin()
    view = bench.enter("A1")
    while not (view.device.pairs and view.device.sweeps):
        view = bench.enter()
    assert (view.prompt.kind, view.rf, bench.world.rf_on) == ("position", Rf.LIVE, True)
    assert not getattr(bench.controller, ending)()
    view = bench.until(Phase.STOPPED)
    assert (view.rf, view.device.run, bench.world.rf_on) == (Rf.OFF, None, False)
    assert len(bench.store.load(bench.store.summaries()[0].id).measurements) == 1


def test_a_source_that_does_not_answer_is_never_called_off(bench, mocker):
    bench.enter("A1")
    dead = mocker.patch.object(ScpiVna, "make_safe", side_effect=LinkError("link", verbatim("-")))
    view = bench.enter()
    assert (view.device.run.verdict, view.rf) == (Verdict.ERROR, Rf.UNSAFE)
    assert codes(view.device.findings).count("not_made_safe") == 1
    mocker.stop(dead)
    bench.controller.stop()
    assert bench.controller.close() == ()
    assert (bench.controller.view.rf, bench.world.rf_on) == (Rf.OFF, False)


def test_shutdown_tells_what_it_could_not_switch_off(bench, mocker):
    bench.enter("A1")
    mocker.patch.object(ScpiVna, "make_safe", side_effect=LinkError("link", verbatim("-")))
    assert codes(bench.controller.close()) == ["not_made_safe"]


def test_a_strange_instrument_gets_no_command_so_rf_is_unknown(bench, mocker):
    stranger = BenchError("wrong_instrument", verbatim("-"))
    mocker.patch.object(ScpiVna, "identify", side_effect=stranger)
    view = bench.enter("A1")
    assert (view.device.run.verdict, view.rf) == (Verdict.ERROR, Rf.UNKNOWN)


def test_a_defect_shows_as_a_fault_and_the_station_goes_on(bench, mocker):
    broken = mocker.patch.object(ScpiVna, "fetch", side_effect=ZeroDivisionError)
    view = bench.measure("A1")
    assert (view.phase, codes(view.device.findings)) == (Phase.REFUSED, ["internal_error"])
    assert (view.rf, bench.world.rf_on) == (Rf.OFF, False)
    mocker.stop(broken)
    assert bench.measure("A1").device.run.verdict is Verdict.PASS


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"operator": " "}, "your name"),
        ({"temperature": "warm"}, "temperature"),
        ({"temperature": "40"}, "climate is out of range"),
        ({"product": "gone.yaml"}, "gone.yaml"),
    ],
)
def test_a_bad_form_comes_back_as_typed_with_the_reason(open_bench, changes, words):
    view = open_bench().begin(**changes)
    assert (view.phase, view.choices.lot) == (Phase.FORM, "L1")
    assert any(words in finding.message for finding in view.findings)


def test_a_lot_takes_its_product_at_the_first_scan(open_bench, tmp_path):
    other = str(write_specs(tmp_path / "other", product={"min_isolation": "18 dB"}).product)
    bench = open_bench()
    bench.begin(product=other)
    bench.controller.end()
    bench.settled()
    bench.begin()
    assert bench.measure("A1").device.run.pairs[0].worst.min == 20.0
    bench.controller.end()
    bench.settled()
    begun = bench.begin(product=other)
    assert any("min_isolation" in finding.message for finding in begun.findings)
    assert bench.measure("A2").device.run.pairs[0].worst.min == 20.0


def test_after_twelve_hours_name_and_climate_are_asked_again(bench, open_bench, mocker):
    mocker.patch("circiso.web.station.choices.now", return_value=now() + timedelta(hours=13))
    expected = ShiftForm(str(bench.specs.product), str(bench.specs.procedure), "L1")
    restarted = open_bench().controller
    restarted.resume()
    assert (restarted.view.phase, restarted.view.choices) == (Phase.FORM, expected)
    view = bench.enter("A1")
    assert (view.phase, view.choices, codes(view.findings)) == (
        Phase.FORM,
        expected,
        ["shift_over"],
    )
    assert bench.store.summaries() == []


def test_own_files_are_offered_before_the_bundled_ones_even_if_broken(tmp_path):
    specs = write_specs(tmp_path / "bench")
    more = tmp_path / "more"
    (more / "products").mkdir(parents=True)
    windows = "name: Изделие\r\nband: [2 ГГц, 4 ГГц]\r\nmin_isolation: 18,5 дБ\r\n"
    (more / "products" / "s.YML").write_bytes(windows.encode("utf-16"))
    (more / "typo.yaml").write_text("name: x\nband: [2 GHz, 4 GHz]\nmin_isolatoin: 20\n")
    settings = Settings(str(specs.bench), [more])
    titles = [str(offer.title) for offer in choices.products(settings)]
    assert titles[:3] == [
        "X-band Y-circulator, 8.5 GHz – 11.5 GHz, ≥ 20 dB (product.yaml)",
        "has an error (typo.yaml)",
        "Изделие, 2 GHz – 4 GHz, ≥ 18.5 dB (s.YML)",
    ]
    assert any(title.endswith("(x-band)") for title in titles)
    offered = [offer.reference for offer in choices.procedures(settings)]
    assert offered[0] == str(specs.procedure.resolve())
    assert {"method1", "method2", "method2-step"} <= set(offered[1:])


def finished(bench):
    """Answer every prompt; the view at the end, and the serials that were asked for."""
    view, asked = bench.settled(), []
    while view.phase is Phase.PROMPT:
        asked.append((view.prompt.serial, view.device.serial, view.device.is_reference))
        view = bench.enter()
    return view, list(dict.fromkeys(asked))


def test_a_lot_with_a_reference_is_measured_as_the_terminal_does_it(open_bench):
    bench = open_bench()
    bench.begin(reference="GOLD", reference_every="2")
    for serial, first in (("A1", True), ("A2", False), ("A3", True)):
        bench.enter(serial)
        view, asked = finished(bench)
        assert asked == [("GOLD", "GOLD", True)] * first + [(serial, serial, False)]
        assert (view.device.serial, view.device.run.verdict) == (serial, Verdict.PASS)
    bench.controller.end()
    view, asked = finished(bench)
    assert (view.phase, view.findings, asked) == (Phase.FORM, (), [("GOLD", "GOLD", True)])
    assert view.choices.reference == "GOLD"
    assert [run.serial for run in bench.store.summaries()] == [
        "GOLD",
        "A1",
        "A2",
        "GOLD",
        "A3",
        "GOLD",
    ]


def test_a_drift_at_the_end_of_a_shift_withdraws_its_devices(open_bench):
    bench = open_bench()
    bench.begin(reference="GOLD")
    run = bench.measure("A1").device.run
    bench.world.simulation = bench.world.simulation.model_copy(update={"isolation_db": 21.0})
    bench.controller.end()
    view, _ = finished(bench)
    assert (view.phase, view.findings[0].code) == (Phase.FORM, "bench_drifted")
    assert [each.id for each in bench.store.summaries() if each.withdrawn] == [run.id]


def test_a_handler_places_each_device(open_bench):
    bench, placed = open_bench(), []
    bench.controller.settings = replace(bench.controller.settings, handler=placed.append)
    bench.begin(reference="GOLD")
    assert (bench.measure("A1").device.run.verdict, placed) == (Verdict.PASS, ["GOLD", "A1"])
