"""Raw traces out as Touchstone, and the same result from them."""

from dataclasses import replace

import numpy as np
import pytest
from skrf.io import Touchstone

from circiso.app.export import export_run
from circiso.core.conditions import Conditions
from circiso.core.findings import Finding, Severity
from circiso.core.limits import Limit
from circiso.core.text import verbatim
from circiso.core.traces import Pair, PairTraces
from circiso.errors import InputError
from circiso.record.conclude import concluded
from circiso.record.document import run_document
from circiso.record.run import Measurement, Run
from circiso.store.store import Store
from tests.files.samples import GAMMA, GHZ, analyzed, circulator, loaded
from tests.support import characterized_specs, cli, codes, write_specs


def exported(run, specs, folder):
    export_run(run.id, folder, specs.store)
    return folder


def assert_same(again, run):
    new, old = run_document(again), run_document(run)
    for key in ("pairs", "verdict", "serial", "product", "simulated", "instruments", "method"):
        assert new[key] == old[key], key
    assert sorted(codes(again)) == sorted(codes(run))
    assert (again.origin, again.id != run.id) == ("files", True)


@pytest.fixture(scope="module")
def live(tmp_path_factory):
    folder = tmp_path_factory.mktemp("live")
    specs = write_specs(folder, procedure={"points": 21})
    run, _ = specs.measure("../Ц-7/б")
    return run, exported(run, specs, folder / "traces")


def test_method_2_gives_the_same_result_again(live):
    run, folder = live
    assert_same(analyzed(folder, load_vswr=None), run)
    told = {"load_vswr": 1.08, "method": 2, "product": folder.parent / "product.yaml"}
    assert_same(analyzed(*folder.iterdir(), **told), run)


def test_any_reader_opens_the_files_and_they_say_simulated(live):
    run, folder = live
    files = sorted(folder.glob("*_2-1_*"))
    assert len(files) == 8
    assert all(path.name.startswith("Ц-7-б_") for path in folder.iterdir())
    for path, sweep in zip(files, run.measurements[0].traces.transmission, strict=True):
        read = Touchstone(path)
        assert np.array_equal(read.s[:, 1, 0], sweep)
        assert "SIMULATED" in read.comments


def test_the_files_serve_without_circisos_own_comments(live, tmp_path):
    run, folder = live
    for path in folder.iterdir():
        kept = (line for line in path.read_text().splitlines(True) if "circiso" not in line)
        (tmp_path / path.name).write_text("".join(kept))
    again = analyzed(tmp_path, load_vswr=1.08, method=2, waveguide="23x10", product="x-band")
    assert (again.verdict, again.simulated) == (run.verdict, True)
    for new, old in zip(again.pairs, run.pairs, strict=True):
        assert new.value == pytest.approx(old.value, abs=0.01)


def test_part_of_an_export_never_passes_for_the_whole(live):
    _, folder = live
    one = sorted(folder.glob("*_2-1_*"))
    alone = analyzed(*one, load_vswr=None)
    assert (alone.verdict, alone.product) == (None, None)
    assert analyzed(*one, load_vswr=None, product="x-band").verdict == "error"
    assert analyzed(*one, *folder.glob("*_3-2_*"), load_vswr=None, limit=20).verdict == "error"
    for part in (one[1:], one[:-1]):
        with pytest.raises(InputError, match="some of them are missing"):
            analyzed(*part)
    with pytest.raises(InputError, match="Leave out --method"):
        analyzed(folder, method=1)


def test_damaged_comments_are_refused(live, tmp_path):
    text = min(live[1].iterdir()).read_text()
    at = text.index("! circiso 1 ") + 40
    (tmp_path / "a.s2p").write_text(text[:at] + "AAAA" + text[at + 4 :])
    with pytest.raises(InputError, match="comments in it are damaged"):
        analyzed(tmp_path / "a.s2p")


@pytest.mark.parametrize(
    "changes",
    [
        {"procedure": {"method": 1}, "bench": {"adapters": {"loss": 0.2, "loss_error": 0.1}}},
        {
            "procedure": {"search": "step", "positions": 18, "points": 5},
            "product": {"pairs": ["3-2"]},
        },
        {"product": {"min_isolation": "25 dB", "decision": "guarded"}},
    ],
)
def test_other_runs_give_the_same_result_again(tmp_path, changes):
    specs = write_specs(tmp_path, **changes)
    run, _ = specs.measure()
    assert_same(analyzed(exported(run, specs, tmp_path / "out"), load_vswr=None), run)


def stored(tmp_path, *traces, method=2, **fields):
    conditions = Conditions(
        method, GAMMA, limits=(Limit(8.5e9, 11.5e9, 20.0),), band_hz=(8.5e9, 11.5e9)
    )
    run = concluded(Run(conditions, measurements=tuple(map(Measurement, traces)), **fields))
    with Store(tmp_path / "circiso.db") as store:
        store.add(run)
    return run


def test_typed_extremes_and_states_that_differ_only_in_sign(tmp_path):
    rows = np.outer([0.06 + GAMMA, 0.06 - GAMMA], np.ones(len(GHZ)))
    typed = PairTraces(Pair(2, 1, "+1 A"), GHZ * 1e9, rows, floor=rows[0] / 1e3, extremes=True)
    other = replace(typed, pair=Pair(2, 1, "-1 A"), transmission=rows * 1.1)
    run = stored(tmp_path, typed, other, serial="CON")
    assert cli("export", run.id, "--out", "out").status == 0
    assert len(list((tmp_path / "out").glob("_CON_*"))) == 6
    again = analyzed(tmp_path / "out", load_vswr=None)
    assert run_document(again)["pairs"] == run_document(run)["pairs"]
    assert (again.verdict, again.simulated) == ("pass", False)


def test_scalar_traces_are_written_relative_to_their_through(tmp_path):
    position_mm, through = np.arange(8) * 3.4, np.linspace(0.5, 0.7, len(GHZ))
    waves = abs(np.array([loaded(circulator(), 2, 1, mm)[:, 1, 0] for mm in position_mm]))
    raw = PairTraces(
        Pair(2, 1), GHZ * 1e9, waves * through, position_mm, through=through, floor=through / 1e4
    )
    run = stored(tmp_path, raw)
    files = export_run(run.id, tmp_path / "out", tmp_path / "circiso.db")
    assert Touchstone(files[3]).s[:, 1, 0] == pytest.approx(waves[3])
    assert Touchstone(files[-1]).s[:, 1, 0] == pytest.approx(1e-4)
    again = analyzed(tmp_path / "out", load_vswr=None)
    assert run_document(again)["pairs"] == run_document(run)["pairs"]


def test_a_fault_that_the_traces_do_not_show_travels_with_them(tmp_path):
    traces = PairTraces(Pair(2, 1), GHZ * 1e9, circulator()[None, :, 0, 1])
    fault = Finding("correction_off", "4.3", Severity.FAULT, verbatim("No calibration."))
    run = stored(tmp_path, traces, method=1, closing_findings=(fault,))
    export_run(run.id, tmp_path / "out", tmp_path / "circiso.db")
    again = analyzed(tmp_path / "out", limit=20)
    assert (again.verdict, "correction_off" in codes(again)) == ("error", True)
    with pytest.raises(InputError, match="no traces to export"):
        export_run(stored(tmp_path).id, tmp_path / "none", tmp_path / "circiso.db")


def test_a_three_port_is_written_only_where_there_is_one(tmp_path):
    specs = characterized_specs(tmp_path, procedure={"method": 1, "points": 11})
    run, _ = specs.measure()
    assert_same(analyzed(exported(run, specs, tmp_path / "out"), load_vswr=None), run)
    assert cli("export", run.id, "--out", "A.s3p").status == 0
    assert np.array_equal(Touchstone(tmp_path / "A.s3p").s, run.result.three_ports[0].s)
    assert analyzed(tmp_path / "A.s3p").simulated
    plain = stored(tmp_path, run.measurements[0].traces, method=1)
    done = cli("export", plain.id, "--out", "B.s3p")
    assert (done.status, "has no three-port" in done.err) == (2, True)


def test_a_report_is_not_taken_for_a_folder(tmp_path):
    done = cli("export", "any", "--out", "A.pdf")
    assert (done.status, "circiso report" in done.err) == (2, True)
