"""Files as analysers save them, and as customers get them."""

import numpy as np
import pytest
from skrf.io import Touchstone

import circiso
from circiso.app.export import export_run
from circiso.errors import InputError
from circiso.store.store import Store
from tests.app.test_analyze import GOOD, write_pairs
from tests.files.samples import (
    analyzed,
    circulator,
    expected,
    isolation,
    two_port,
    write_network,
    write_text,
    write_workbook,
)
from tests.support import cli, codes, write_specs

CMT = "! Data: Format [Calibration Info]\n! Frequency\t"
HEADERS = {
    "!Correction: S11(Off) \n!S21(Off)\n!S12(Off)\n!S22(Off)": "!S12(Off)",
    "!Correction: S33(Full 2 Port(3,4))\n!S43(Response)\n!S34(Off)\n!S44(1 Port)": "!S34(Off)",
    "!Freq\tS11:SOLT2(ON)\tS21:SOLT2(ON)\tS12:SOLT2(OFF)\tS22:SOLT2(ON)": "S12:SOLT2(OFF)",
    "!Freq\tS11:NONE(--)\tS21:NONE(--)\tS12:NONE(--)\tS22:NONE(--)": "NONE(--)",
    CMT + "S11: Re/Im\tS21: Re/Im\tS12: Re/Im\tS22: Re/Im": "S12: Re/Im",
    "! CORRECTION1 OFF": "CORRECTION1 OFF",
    "!Correction: S11(Full 2 Port SOLT,1,2) S21(Full 2 Port SOLT,1,2)": None,
    CMT + "S11: Re/Im F2\tS21: Re/Im F2\tS12: Re/Im [F2]\tS22: Re/Im F2": None,
    "! Power correction: off\n! RF.CORRECTION: FULL.TWO.PORT.CAL": None,
}


def headed(path, header, s=GOOD):
    write_network(path, s if path.suffix == ".s3p" else two_port(s, 1, 2))
    return write_text(path, f"{header}\n{path.read_text()}")


@pytest.mark.parametrize(("header", "line"), HEADERS.items())
def test_a_header_that_says_correction_was_off_is_refused(tmp_path, header, line):
    path = headed(tmp_path / "A1.s2p", header)
    if line is not None:
        with pytest.raises(InputError, match="--uncorrected") as refusal:
            analyzed(path, limit=20)
        assert line in str(refusal.value)
    run = analyzed(path, limit=20, uncorrected=True)
    assert (run.verdict, "uncorrected" in codes(run)) == ("pass", line is not None)


def test_the_report_and_a_plain_export_say_that_it_was_off(tmp_path):
    path = headed(tmp_path / "A1.s3p", "!Correction: Off")
    run = cli("analyze", path, "--load-vswr=1.04", "--limit=20", "--uncorrected", "--json").json
    assert cli("report", run["run"], "--out", "a.json").status == 0
    assert "error correction was off" in (tmp_path / "a.json").read_text("utf-8")
    assert cli("export", run["run"], "--out", "B.s3p", "--plain").status == 0
    with pytest.raises(InputError, match="correction was off"):
        circiso.analyze(tmp_path / "B.s3p", load_vswr=1.04)


def six_files(folder, size, s=GOOD, pairs=("12", "21", "23", "32", "13", "31")):
    random = np.random.default_rng(1)
    for first, second in pairs:
        own = two_port(s, int(first), int(second))
        own[:, :, 1] = size * (random.uniform(-1, 1, (len(s), 2, 2)) @ [1, 1j])
        write_network(folder / f"A1_{first}{second}.s2p", own)
    return folder


@pytest.mark.parametrize("size", [0.0, 1.0, 1e-3])
def test_a_one_path_analysers_six_files_are_one_device(tmp_path, size):
    limits = [{"quantity": "insertion_loss", "max": "0.5 dB"}, {"quantity": "vswr", "max": 1.25}]
    product = write_specs(tmp_path, product={"limits": limits}).product
    run = analyzed(six_files(tmp_path / "six", size), product=product)
    assert (run.serial, run.verdict, isolation(run)) == ("A1", "pass", expected())
    worst = {(each.quantity, round(each.worst.value, 3)) for each in run.lines[3:]}
    assert worst == {("insertion_loss", 0.265), ("vswr", 1.105)}
    assert all(each.traces.forward is None for each in run.measurements)
    turned = six_files(tmp_path / "turned", size, GOOD.transpose(0, 2, 1))
    assert analyzed(turned, product=product).verdict == "fail"
    assert len(analyzed(six_files(tmp_path / "two", size, pairs=("12", "21"))).pairs) == 1
    with pytest.raises(InputError, match="S12 was not measured"):
        analyzed(tmp_path / "six" / "A1_12.s2p", limit=20)


@pytest.mark.parametrize("names", [("p11_p22", "p11_p23"), ("port1-port2", "port1-port3")])
def test_names_with_ports_of_their_own_need_the_option(tmp_path, names):
    write_pairs(tmp_path / "A1", {f"A1_{names[0]}.s2p": (1, 2), f"A1_{names[1]}.s2p": (1, 3)})
    with pytest.raises(InputError, match=r"could be pairs of one device.*--ports"):
        analyzed(tmp_path / "A1", limit=20)
    run = analyzed(tmp_path / "A1", limit=20, ports=["1-2", "1-3"])
    assert (run.serial, isolation(run).keys()) == ("A1", {(2, 1), (1, 3)})


@pytest.mark.parametrize("limit", [None, 20])
def test_two_pairs_with_no_product_are_no_fault_and_no_product_is_spoken_of(tmp_path, limit):
    lossy = np.where(np.abs(GOOD) > 0.5, 0.8 * GOOD, GOOD) + 0.2 * np.eye(3)
    files = write_pairs(tmp_path, {"A_12.s2p": (1, 2), "A_23.s2p": (2, 3)}, lossy)
    run = analyzed(*files, limit=limit)
    assert {"loss_high", "device_vswr_high"} <= set(codes(run))
    assert ("pairs_missing" in codes(run)) == (limit is not None)
    for finding in run.findings:
        assert finding.severity != "fault"
        assert "product" not in finding.message.replace("--product", "")


@pytest.mark.parametrize("method", [1, 2])
@pytest.mark.parametrize("out", ["A1.s3p", "folder"])
def test_a_plain_export_gives_the_numbers_and_brings_no_pass_back(tmp_path, method, out):
    specs = write_specs(tmp_path, procedure={"method": method, "points": 21})
    (run, world), out = specs.measure("A1"), tmp_path / out
    files = export_run(run.id, out, specs.store, plain=True)
    assert not any(b"circiso" in path.read_bytes() for path in files)
    if out.suffix:
        frequency_hz, s = Touchstone(out).get_sparameter_arrays()
        assert np.abs(np.abs(s) - np.abs(world.true_s(frequency_hz))).max() < 0.08
    options = {"method": 1 if out.suffix else method, "product": specs.product}
    for pair, own in zip(analyzed(out, **options).pairs, run.pairs, strict=True):
        assert pair.worst.value == pytest.approx(own.worst.value, abs=0.1)
    circiso.void(run.id, reason="A slip", operator="Ann", store=specs.store)
    again = circiso.analyze(out, load_vswr=1.04, lot="L", store=specs.store, **options)
    with Store(specs.store) as store:
        assert store.load(again["run"]).withdrawn


def test_files_that_hold_the_whole_matrix_export_as_it(tmp_path):
    for folder in (six_files(tmp_path / "six", 1.0), write_network(tmp_path / "B.s3p", GOOD)):
        run = circiso.analyze(folder, load_vswr=1.04, store=tmp_path / "s.db")
        (path,) = export_run(run["run"], tmp_path / "out.s3p", tmp_path / "s.db")
        np.testing.assert_allclose(Touchstone(path).s, circulator(), atol=1e-11)


ROWS = [["Протокол"], ["X", "Y", "Z"], [1, 9000, 25.5], [2, 10000, 18.5], [3, 11000, 26.5]]


def test_the_user_names_the_columns(tmp_path):
    text = "\n".join(";".join(map(str, row)) for row in ROWS)
    book = write_workbook(tmp_path / "a.xlsx", {"Лист1": ROWS})
    bare = write_text(tmp_path / "b.txt", text.partition("Z\n")[2].replace(";", " "))
    for path in (write_text(tmp_path / "a.csv", text), book, bare):
        for columns in ("-; частота, МГц; развязка 3-2", "-, frequency MHz, 3-2"):
            (pair,) = analyzed(path, columns=columns).pairs
            assert (pair.pair.label, pair.frequency_hz[0]) == ("3→2", 9e9)
            assert pair.value == pytest.approx([25.5, 18.5, 26.5])


@pytest.mark.parametrize(
    ("text", "columns", "problem"),
    [
        ("a;b\nx;y", None, "--columns"),
        ("9;25\n10;26", "frequency GHz; qq", "“qq” is not a value like"),
        ("9;25\n10;26", "-; isolation", "one frequency"),
        ("9;25;15\n10;26;15", "frequency GHz; isolation", "line 1: there are 3 columns"),
        ("X;Y\n9x;15\n10;26\n11;27", "frequency GHz; isolation", "line 2: “9x”"),
        ("X;Y\n9;25\nn/a;15\n11;27", "frequency GHz; isolation", "line 3: “n/a”"),
    ],
)
def test_columns_that_do_not_fit(tmp_path, text, columns, problem):
    with pytest.raises(InputError, match=problem):
        analyzed(write_text(tmp_path / "a.csv", text), columns=columns)
