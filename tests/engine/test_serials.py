"""Serials that are mistyped, and devices that are connected backwards."""

import pytest

import circiso
from circiso.app.station import open_station
from circiso.engine.replay import replay
from circiso.engine.serials import KnownSerials
from circiso.engine.session import Shift
from circiso.store.store import Store
from tests.support import cli, codes, write_specs

CYRILLIC_A = "\u0410"
REVERSED = {"simulation": {"faults": [{"kind": "reversed_device"}]}}


@pytest.mark.parametrize(
    ("serial", "known", "expected"),
    [
        (f"{CYRILLIC_A}001", ["A001"], ["serial_look_alike"]),
        ("A001", [f"{CYRILLIC_A}001"], ["serial_look_alike"]),
        (f"{CYRILLIC_A}002", ["A001"], ["serial_look_alike"]),
        (f"{CYRILLIC_A}B1", [], ["serial_look_alike"]),
        ("Ф002", ["A001"], ["serial_layout"]),
        ("Ф001", [], ["serial_layout"]),
        ("A001", ["Ф001"], ["serial_layout"]),
        ("Ф002", ["Ф001"], []),
        ("A002", ["A001"], []),
        ("B7", ["A001"], []),
        ("1.2", ["1/2"], []),
        ("образец 7", [], []),
    ],
)
def test_slips_of_the_two_alphabets(serial, known, expected):
    assert [each.code for each in KnownSerials(known).findings(serial, patterned=False)] == expected


@pytest.fixture
def patterned(tmp_path):
    return write_specs(tmp_path, {"method": 1}, product={"serial_pattern": "A[0-9]{3}"})


def test_a_serial_outside_the_pattern_is_refused_before_anything_is_measured(patterned):
    assert cli("run", *patterned.arguments, "--yes", "--serial", "A0011").status == 2
    with pytest.raises(circiso.InputError, match="may be “A002”"):
        circiso.lot(**specs_of(patterned), lot="L", serials=["A001", "Ф002"])
    with Store(patterned.store) as store:
        assert store.summaries() == []


def test_a_bad_scan_does_not_end_the_lot(patterned):
    arguments = [*patterned.arguments, "--lot", "L", "--serials", "-", "--json"]
    done = cli("lot", *arguments, typed="Ф001\nA001\n")
    assert [run["serial"] for run in done.json["runs"]] == ["A001"]


def test_files_are_held_to_the_pattern_and_to_the_lots_serials(patterned, tmp_path):
    rows = [f"{f} -25 0 -0.3 0 -25 0 -25 0" for f in (8.5, 10, 11.5)]
    (path := tmp_path / "a.s2p").write_text("\n".join(["# GHz S DB R 50", *rows]))
    given = {"load_vswr": 1.04, "store": patterned.store, "lot": "L"}
    with pytest.raises(circiso.InputError, match="serial_pattern"):
        circiso.analyze(path, product=patterned.product, serial="B1", **given)
    circiso.analyze(path, serial="A001", **given)
    assert "serial_look_alike" in codes_of(
        circiso.analyze(path, serial=f"{CYRILLIC_A}001", **given)
    )


def test_a_pattern_that_is_none_names_its_place(tmp_path):
    specs = write_specs(tmp_path, product={"serial_pattern": "A[0-9"})
    with pytest.raises(circiso.InputError, match=r"serial_pattern.*not a regular expression"):
        specs.setup()


def test_a_look_alike_in_a_lot_is_on_its_runs_record(tmp_path):
    specs = specs_of(write_specs(tmp_path, {"method": 1}))
    assert "serial_look_alike" not in codes_of(circiso.run(**specs, lot="L", serial="A001"))
    assert "serial_look_alike" in codes_of(circiso.run(**specs, lot="L", serial=f"{CYRILLIC_A}001"))


def test_a_script_that_confirms_everything_is_asked_once_more_and_gets_the_fail(tmp_path):
    asked = []
    specs = specs_of(write_specs(tmp_path, {"method": 1}, REVERSED))
    run = circiso.run(**specs, serial="A001", ask=asked.append)
    assert ["backwards" in each for each in asked] == [False, True, False, False]
    assert run["verdict"] == "fail"
    assert "looks_reversed" in codes_of(run)
    assert "reconnected" not in codes_of(run)


def test_a_device_that_is_turned_round_passes_with_a_warning_and_replays(tmp_path):
    specs = write_specs(tmp_path, {"method": 2})

    class Person:
        def ask(self, prompt):
            backwards[0] &= "backwards" not in str(prompt.text)
            return ""

    backwards = [True]
    with open_station(specs.setup(), Person()) as station, Store(specs.store) as store:
        faults = station.simulator.world.faults
        faults.holds = lambda kind: kind == "reversed_device" and backwards[0]
        run = station.session.measure("A001", store, Shift())
        again = replay(store.load(run.id), store.transcript(run.id))
    assert (run.verdict, len(run.pairs)) == ("pass", 3)
    assert "reconnected" in codes(run)
    assert "reconnected" in codes(again)


def specs_of(specs):
    return {name: getattr(specs, name) for name in ("procedure", "bench", "product", "store")}


def codes_of(document):
    return [finding["code"] for finding in document["findings"]]
