"""Lots as the line runs them."""

import json
import os
import sys
from dataclasses import replace

import pytest
import yaml

import circiso
from circiso.app.lot import serial_range
from circiso.app.station import open_station
from circiso.engine.events import SweepDone
from circiso.errors import InputError
from circiso.record.codec import pack
from circiso.store.store import Store
from tests.store.lots import ODD_SERIALS, interrupt, lot_cli, opened_lot, quick_specs, verdicts
from tests.store.processes import Program
from tests.support import ROOT, cli, codes

MATRIX = yaml.safe_load((ROOT / "config/benches/sim-auto.yaml").read_text(encoding="utf-8"))[
    "matrix"
]
AUTO = {"matrix": MATRIX, "fixed_load": {"vswr": 1.03}}


def python_lot(specs, serials, **options):
    files = {"bench": specs.bench, "product": specs.product, "store": specs.store}
    return circiso.lot(specs.procedure, lot="L", serials=serials, **files, **options)


@pytest.mark.parametrize("source", ["list", "scanner"])
def test_serials_stay_text_and_a_repeat_is_noticed(source, tmp_path):
    specs = quick_specs(tmp_path, product={"pairs": [[2, 1]]})
    lines = "\r\n".join([*ODD_SERIALS, "", "0012", ""])
    (tmp_path / "list.txt").write_text(lines, encoding="utf-8", newline="")
    done = lot_cli(specs, "list.txt" if source == "list" else "-", typed=lines)
    assert (done.status, verdicts(done.json)) == (0, [(each, "pass") for each in ODD_SERIALS])
    assert done.err.count("[serial_repeated]") == 1
    found = cli("results", "--serial=-x", "--lot", "L", "--store", specs.store, "--json")
    assert verdicts(found.json) == [("-x", "pass")]
    assert sorted(path.suffix for path in tmp_path.iterdir()) == [".db", ".txt", *[".yaml"] * 3]


def test_a_misread_barcode_does_not_end_the_lot(tmp_path):
    done = lot_cli(quick_specs(tmp_path), "-", typed=b"A\x1d1\n\x00\x01\x02\nA2")
    assert (done.status, verdicts(done.json)) == (0, [("A2", "pass")])
    assert "printable" in done.err


@pytest.mark.parametrize(
    ("text", "serials"),
    [
        ("0098..0101", ["0098", "0099", "0100", "0101"]),
        ("Ц-9/б..Ц-10/б", ["Ц-9/б", "Ц-10/б"]),
        ("24-007..24-008", ["24-007", "24-008"]),
        ("../x", None),
        ("../1/../2", None),
        ("A1..B2", None),
        ("list.txt", None),
    ],
)
def test_ranges(text, serials):
    assert serial_range(text) == serials


@pytest.mark.parametrize("serials", ["A5..A1", "1..999999999", "absent.txt", ""])
def test_bad_serials_are_refused_before_a_store_is_made(serials, tmp_path):
    specs = quick_specs(tmp_path)
    assert lot_cli(specs, serials).status == 2
    assert not specs.store.exists()


def test_a_retest_adds_a_run_and_the_yields_stay_apart(tmp_path):
    specs = quick_specs(tmp_path, ("reversed_device", "A2"), ("reversed_device", "A3"))
    first = lot_cli(specs, "A1..A4")
    assert first.status == 1
    assert lot_cli(specs, "A1..A4").json == first.json
    specs = quick_specs(tmp_path)
    second = lot_cli(specs, "A2..A2", "--retest")
    assert second.json["runs"][:4] == first.json["runs"]
    assert (second.status, verdicts(second.json)[4:]) == (1, [("A2", "pass")])
    figures = second.json["statistics"]
    assert (figures["first_pass_yield"], figures["final_yield"]) == (2 / 4, 3 / 4)
    assert (figures["devices"], figures["retested"], figures["failed"]) == (4, 1, 1)
    assert cli("run", *specs.arguments, "--lot", "L", "--serial", "A3").status == 0
    assert lot_cli(specs, "A1..A4").status == 0


def test_an_interrupted_retest_resumes_and_holds_no_other_back(tmp_path):
    specs = quick_specs(tmp_path)
    lot_cli(specs, "A1..A2")
    interrupt(specs, ["A1", "A2"], after_pairs=4, retest=True)
    assert len(lot_cli(specs, "A1..A1", "--retest").json["runs"]) == 4
    resumed = lot_cli(specs, "A1..A2", "--retest")
    assert [run["serial"] for run in resumed.json["runs"]] == ["A1", "A2", "A1", "A1", "A2"]
    assert len(lot_cli(specs, "A1..A2", "--retest").json["runs"]) == 7


def test_an_indeterminate_device_gives_status_3(tmp_path):
    specs = quick_specs(tmp_path, isolation_db=20.5, product={"decision": "guarded"})
    assert lot_cli(specs, "A1..A1").status == 3


def test_a_bench_fault_stops_the_lot_and_fails_no_device(tmp_path):
    stopped = lot_cli(quick_specs(tmp_path, ("open_path", "A2")), "A1..A3")
    assert (stopped.status, verdicts(stopped.json)) == (4, [("A1", "pass"), ("A2", "error")])
    assert (stopped.json["stopped"], stopped.codes) == (True, ["lot_stopped"])
    figures = stopped.json["statistics"]
    assert (figures["failed"], figures["unjudged"], figures["final_yield"]) == (0, ["A2"], 1.0)
    mended = lot_cli(quick_specs(tmp_path), "A1..A3")
    assert (mended.status, verdicts(mended.json)[2:]) == (0, [("A2", "pass"), ("A3", "pass")])
    figures = mended.json["statistics"]
    assert (figures["first_pass_yield"], figures["retested"]) == (1.0, 0)


@pytest.mark.parametrize("after_pairs", [1, 3])
def test_resuming_sweeps_only_the_pairs_that_are_missing(after_pairs, tmp_path):
    specs, events = quick_specs(tmp_path), []
    interrupt(specs, ["A1"], after_pairs)
    with opened_lot(specs, observe=events.append) as (lot, store, _):
        before = store.load(store.summaries()[0].id)
        lot.run(["A1"])
        (summary,) = store.summaries()
        run = store.load(summary.id)
    swept = [event.pair.label for event in events if isinstance(event, SweepDone)]
    assert swept == ["2→1", "3→2", "1→3"][after_pairs:]
    assert pack(run.measurements[:after_pairs]) == pack(before.measurements)
    assert (run.verdict, "resumed" in codes(run)) == ("pass", True)
    assert circiso.replay(run.id, store=specs.store)["verdict"] == "pass"


def test_a_run_on_real_instruments_resumes_too(tmp_path):
    specs = quick_specs(tmp_path)
    interrupt(specs, ["A1"], after_pairs=1)
    with opened_lot(specs) as (lot, store, _):
        cut = store.load(store.summaries()[0].id)
        real = replace(cut, id="real", conditions=replace(cut.conditions, real_bench=True))
        store.begin(real)
        assert lot.measure("A1").id == "real"


@pytest.mark.parametrize("option", [("--operator", "Operator 2"), ("--temperature", "25")])
def test_a_run_is_not_resumed_under_a_header_that_would_be_untrue(option, tmp_path):
    specs = quick_specs(tmp_path)
    interrupt(specs, ["A1"], after_pairs=1)
    assert lot_cli(specs, "A1..A1", *option).status == 0
    found = circiso.results(store=specs.store)
    assert (len(found["runs"]), len(found["interrupted"])) == (1, 1)


@pytest.mark.parametrize(
    ("change", "key"),
    [
        ({"product": {"min_isolation": "19 dB"}}, "product: min_isolation"),
        ({"bench": {"fixed_load": {"vswr": 1.03}}}, "bench test: fixed_load.vswr"),
    ],
)
def test_changed_specs_are_refused(change, key, tmp_path):
    interrupt(quick_specs(tmp_path), ["A1", "A2"], after_pairs=4)
    specs = quick_specs(tmp_path, **change)
    before = specs.store.read_bytes()
    single = cli("run", *specs.arguments, "--lot", "L", "--serial", "A2")
    for done in (lot_cli(specs, "A1..A2"), single):
        assert done.status == 2
        assert key in done.err
    assert specs.store.read_bytes() == before


def test_what_does_not_change_the_measurement_can_be_mended(tmp_path):
    # No device was measured with this product, and none to its end on this bench.
    lot_cli(quick_specs(tmp_path, product={"min_isolation": "19 dB"}), "-", typed="")
    wrong = {"analyser": {"driver": "rs-znb"}}
    assert lot_cli(quick_specs(tmp_path, ("open_path", "A1"), bench=wrong), "A1..A1").status == 4
    assert lot_cli(quick_specs(tmp_path), "A1..A1").status == 0
    renewed = {"analyser": {"timeout": "9 s", "verified_until": "2099-01-01"}}
    assert lot_cli(quick_specs(tmp_path, bench=renewed), "A1..A2").status == 0


def test_a_scalar_bench_is_calibrated_once_for_the_lot_or_on_demand(tmp_path):
    specs = quick_specs(tmp_path, bench={"analyser": {"driver": "hp8757"}})
    lot_cli(specs, "A1..A2")
    lot_cli(specs, "A1..A3")
    lot_cli(specs, "A1..A4", "--recalibrate")
    with Store(specs.store) as store:
        taken = [store.load(run.id).measurements[0].calibrated_at for run in store.summaries()]
    assert [moment == taken[0] for moment in taken] == [True, True, True, False]


@pytest.mark.parametrize("bench", [AUTO, None], ids=["matrix", "cables"])
def test_a_callable_handler_places_each_device_once(bench, tmp_path):
    placed = []
    specs = quick_specs(tmp_path, bench=bench)
    done = python_lot(specs, iter(["0012", "-x"]), handler=placed.append, reference="R")
    assert placed == ["R", "0012", "-x", "R"]
    assert (done["statistics"]["passed"], done["stopped"]) == (2, False)


@pytest.mark.parametrize("handler", [lambda _: 1 / 0, lambda _: False, sys.exit])
def test_a_handler_that_fails_stops_the_lot(handler, tmp_path):
    specs = quick_specs(tmp_path, bench=AUTO)
    done = python_lot(specs, ["A1", "A2"], handler=handler)
    assert (verdicts(done), done["stopped"]) == ([("A1", "error")], True)
    again = circiso.replay(done["runs"][0]["run"], store=specs.store)
    assert "handler_failed" in [finding["code"] for finding in again["findings"]]


def test_a_handler_command_gets_the_serial_as_data(tmp_path):
    (tmp_path / "my handler.py").write_text(
        "import json, os, sys\n"
        "print(json.dumps([*sys.argv[1:], os.environ['CIRCISO_SERIAL']]))\n"
        "sys.exit(7 * (sys.argv[-1] == 'jam'))\n"
    )
    serials = ["$(touch x) & echo", "Ц-7/б", "jam"]
    command = f'"{sys.executable}" -S "my handler.py"'
    specs = quick_specs(tmp_path, bench=AUTO)
    done = lot_cli(specs, "-", "--handler", command, typed="\n".join(serials))
    given = [json.loads(line) for line in done.err.splitlines() if line.startswith("[")]
    assert given == [[serial, serial] for serial in serials]
    assert (done.status, [verdict for _, verdict in verdicts(done.json)][1:]) == (
        4,
        ["pass", "error"],
    )
    assert "exit status 7" in done.err
    for bad in ("", "no-such-handler", '"unclosed'):
        assert "is not a command" in lot_cli(specs, "A1..A2", "--handler", bad).err


@pytest.mark.parametrize(
    "options",
    [
        {"serials": "A001"},
        {"serials": [12]},
        {"serials": []},
        {"serials": ["A1", "two\nlines"]},
        {"serials": ["A1"], "reference": "R", "reference_every": 0},
        {"serials": ["A1"], "reference": "R", "max_drift_db": float("nan")},
    ],
)
def test_python_refuses_bad_arguments_before_measuring(options, tmp_path):
    specs = quick_specs(tmp_path)
    with pytest.raises(InputError):
        python_lot(specs, **options)
    assert circiso.results(store=specs.store) == {"runs": [], "interrupted": []}


@pytest.fixture
def real(tmp_path):
    """A matrix bench with real addresses, behind which stand this test's simulators."""
    with open_station(quick_specs(tmp_path, bench=AUTO).setup(), None) as station:
        at = station.simulator.addresses
        bench = AUTO | {
            "analyser": {"address": at["analyser"]},
            "matrix": MATRIX | {"address": at["matrix"]},
            "sliding_load": {"address": at["sliding_load"]},
        }
        yield quick_specs(tmp_path, bench=bench)


@pytest.mark.parametrize("serials", ["A1..A2", "-"])
def test_a_list_is_never_measured_on_one_unchanged_device(real, serials):
    done = lot_cli(real, serials, "--yes", typed="A1\nA2\n")
    assert done.status == 2
    assert "Nobody would change the devices" in done.err


@pytest.mark.skipif(not hasattr(os, "openpty"), reason="needs a pseudo-terminal")
@pytest.mark.parametrize("yes", [False, True])
def test_what_is_typed_ahead_confirms_nothing(real, yes):
    keyboard, terminal = os.openpty()
    arguments = [*real.arguments, "--lot", "L", "--serials", "-", *["--yes"] * yes]
    program = Program("lot", *arguments, keyboard=os.ttyname(terminal))

    def until(words):
        said = ""
        while words not in said:
            said += (more := program.read())
            assert more, said
        return said

    until("ends the lot")
    # A scanner that ends with CR LF, and a second scan that comes too early.
    os.write(keyboard, b"A1\r\nA2\r\n")
    assert "“A2” was ignored" in until("ends the lot" if yes else "press Enter")
    os.write(keyboard, b"\x04")
    assert program.finish()[0] == (0 if yes else 2)
    os.close(keyboard)
    os.close(terminal)
    assert verdicts(circiso.results(store=real.store)) == [("A1", "pass")] * yes
