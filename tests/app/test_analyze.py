"""From files to devices, verdicts and the store."""

import numpy as np
import pytest

import circiso
from circiso.app.analysis.analyze import AnalyzeOptions, analyze_files
from circiso.errors import InputError, SetupError
from circiso.store.store import Store
from tests.files.samples import (
    GHZ,
    ISOLATION_DB,
    analyzed,
    circulator,
    expected,
    isolation,
    loaded,
    two_port,
    write_network,
    write_text,
)
from tests.support import cli, codes, write_specs

GOOD = circulator()
REVERSED = GOOD.transpose(0, 2, 1)
# Half a guide wavelength at 8.5 GHz is 27.5 mm.
TURN_MM = [0.0, 3.4, 6.8, 10.2, 13.6, 17.0, 20.4, 23.8]


def write_pairs(folder, names, s=GOOD):
    return [write_network(folder / name, two_port(s, *ports)) for name, ports in names.items()]


def lot(*files, **options):
    runs = analyze_files(files, AnalyzeOptions(**{"load_vswr": 1.04, "limit": 20} | options))
    return {run.serial: run.verdict for run in runs}


def test_an_s3p_gives_three_pairs(tmp_path):
    run = analyzed(write_network(tmp_path / "0012.s3p", GOOD), product="x-band")
    assert (run.serial, run.verdict, run.origin) == ("0012", "pass", "files")
    assert isolation(run) == expected()
    assert "S12 is pair 2→1. S21 is the forward direction" in str(run.sources[0])


@pytest.mark.parametrize(
    "names",
    [
        {"A1_12.s2p": (1, 2), "A1_13.s2p": (1, 3), "A1_23.s2p": (2, 3)},
        {"A1 2-1.s2p": (2, 1), "A1 3-2.s2p": (3, 2), "A1 1-3.s2p": (1, 3)},
        {"A1_2_1.s2p": (2, 1), "A1_3_2.s2p": (3, 2), "A1_1_3.s2p": (1, 3)},
        {"A1/p12.S2P": (1, 2), "A1/p23.S2P": (2, 3), "A1/p31.S2P": (3, 1)},
    ],
)
def test_three_s2p_files_named_by_their_ports_give_a_device(tmp_path, names):
    run = analyzed(*write_pairs(tmp_path, names), product="x-band")
    assert (run.serial, run.verdict, isolation(run)) == ("A1", "pass", expected())


def test_files_that_do_not_name_their_ports_need_the_option(tmp_path):
    files = write_pairs(tmp_path, {"a.s2p": (2, 1), "b.s2p": (2, 3), "c.s2p": (1, 3)})
    for options in ({}, {"serial": "A1"}):
        with pytest.raises(InputError, match="--ports"):
            analyzed(*files, **options)
    assert isolation(analyzed(*files, ports=["2-1", "2,3", "13"])) == expected()
    assert analyzed(*files, ports=["1-2", "2-3", "1-3"], limit=20).verdict == "fail"


def test_a_four_port_file_needs_a_trace_or_a_mapping(tmp_path):
    s = np.full((len(GHZ), 4, 4), 1e-4, dtype=complex)
    s[np.ix_(range(len(GHZ)), [3, 0, 2], [3, 0, 2])] = GOOD
    path = write_network(tmp_path / "a.s4p", s)
    for options in ({}, {"ports": ["1-2-3"]}, {"product": "x-band"}):
        with pytest.raises(InputError, match="--ports"):
            analyzed(path, **options)
    assert isolation(analyzed(path, ports=["2-0-3-1"])) == expected()


def test_a_reversed_device_fails_its_product_and_is_told_without_one(tmp_path):
    path = write_network(tmp_path / "a.s3p", REVERSED)
    for told in ({"product": "x-band"}, {"circulation": "1-2-3", "limit": 20}):
        run = analyzed(path, **told)
        assert run.verdict == "fail"
        assert "looks_reversed" in codes(run)
    guessed = analyzed(path, limit=20)
    (finding,) = (f for f in guessed.findings if f.code == "circulation_recognised")
    assert (finding.severity, "1→3→2→1" in finding.message) == ("warning", True)
    with pytest.raises(InputError, match="contradicts the product"):
        analyzed(path, product="x-band", circulation="1→3→2→1")
    with pytest.raises(InputError, match="isolated pairs are 2→1, 3→2, 1→3"):
        analyzed(path, product="x-band", trace="S21")


def test_missing_pairs_never_pass_a_product(tmp_path):
    files = write_pairs(tmp_path, {"A_12.s2p": (1, 2), "A_23.s2p": (2, 3)})
    for run in (analyzed(*files, product="x-band"), analyzed(files[0], product="x-band")):
        assert run.verdict == "error"
        assert "pairs_missing" in codes(run)
        assert isolation(run)[2, 1] == expected()[2, 1]
    alone = analyzed(files[0], limit=20)
    assert (alone.verdict, "pairs_missing" in codes(alone)) == ("pass", True)
    isolator = write_specs(tmp_path, product={"pairs": ["2-1"]}).product
    assert "pairs_missing" not in codes(analyzed(files[0], product=isolator))


def test_an_s2p_taken_the_other_way_round_fails_until_its_ports_are_given(tmp_path):
    (path,) = write_pairs(tmp_path, {"A.s2p": (2, 1)})
    isolator = write_specs(tmp_path, product={"pairs": ["2-1"]}).product
    run = analyzed(path, product=isolator)
    assert (run.verdict, "ports_assumed" in codes(run)) == ("fail", True)
    assert analyzed(path, product=isolator, ports=["2-1"]).verdict == "pass"


@pytest.mark.parametrize("options", [{}, {"trace": "S12"}, {"product": "x-band"}])
@pytest.mark.parametrize("nothing", [0.0, 1e-10])
def test_an_unmeasured_trace_is_refused(tmp_path, options, nothing):
    s = two_port(GOOD, 1, 2).copy()
    s[:, 0, 1] = nothing
    with pytest.raises(InputError, match="S12 was not measured"):
        analyzed(write_network(tmp_path / "a.s2p", s), **options)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.s2p", "# GHz S DB\n9 -20 0 -0.3 5 0 0 0 0\n10 -20 0 -0.3 5 0 0 0 0\n"),
        ("a.csv", "f, GHz;S21, dB;S12, dB\n9;-0.3;0\n10;-0.3;0\n"),
    ],
)
def test_zeros_in_decibels_are_unmeasured_too(tmp_path, name, text):
    with pytest.raises(InputError, match=r"S12.* was not measured"):
        analyzed(write_text(tmp_path / name, text))


def test_one_unmeasured_point_is_a_fault(tmp_path):
    s = GOOD.copy()
    s[4, 0, 1] = 0.0
    run = analyzed(write_network(tmp_path / "a.s3p", s), limit=20)
    assert (run.verdict, "trace_unmeasured" in codes(run)) == ("error", True)


@pytest.mark.parametrize("band", ["8GHz:11GHz", "9-12 ГГц", "1GHz:2GHz", "9.01GHz:9.02GHz"])
def test_a_band_that_is_not_covered_is_refused(tmp_path, band):
    done = cli(
        "analyze", write_network(tmp_path / "a.s3p", GOOD), "--load-vswr=1.04", "--band", band
    )
    assert (done.status, "band_not_covered" in done.err) == (2, True)
    assert not (tmp_path / "circiso.db").exists()


def test_one_pairs_shorter_sweep_is_refused(tmp_path):
    files = write_pairs(tmp_path, {"A_12.s2p": (1, 2), "A_23.s2p": (2, 3)})
    files.append(write_network(tmp_path / "A_13.s2p", two_port(GOOD, 1, 3)[:-1], GHZ[:-1]))
    with pytest.raises(SetupError, match="pair 1→3"):
        analyzed(*files, limit=20)


@pytest.mark.parametrize(
    ("ghz", "verdict"),
    [
        ([8.5, 10, 11.5], "indeterminate"),
        ([8, 9, 10, 11, 12], "indeterminate"),
        ([8.5, 11.5], "error"),
        ([1, 9, 10, 11, 20], "error"),
        ([8.5, 8.6, 8.7, 11.3, 11.4, 11.5], "error"),
    ],
)
def test_a_band_with_holes_never_passes(tmp_path, ghz, verdict):
    run = analyzed(write_network(tmp_path / "a.s3p", GOOD[: len(ghz)], ghz), product="x-band")
    assert (run.verdict, "sparse_points" in codes(run)) == (verdict, True)


@pytest.mark.parametrize("eased", [{"band": "9.5:10.5GHz"}, {"limit": 17}])
def test_an_easier_test_does_not_carry_the_products_name(tmp_path, eased):
    path = write_network(tmp_path / "a.s3p", circulator(worse_db=6.0))
    assert analyzed(path, product="x-band").verdict == "fail"
    run = analyzed(path, product="x-band", **eased)
    assert (run.verdict, run.product, "product_eased" in codes(run)) == ("pass", None, True)


@pytest.mark.parametrize(
    ("options", "code"),
    [({"limit": 28}, "load_too_poor"), ({"temperature": 40}, "climate_out_of_range")],
)
def test_the_standard_holds_for_files_too(tmp_path, options, code):
    with pytest.raises(SetupError) as raised:
        analyzed(write_network(tmp_path / "a.s3p", GOOD), **options)
    assert code in [finding.code for finding in raised.value.findings]


def test_a_bench_file_gives_the_load_the_adapters_and_the_instruments(tmp_path):
    analyser = {"address": "TCPIP::127.0.0.1::1::SOCKET", "serial": "07"}
    bench = {
        "analyser": analyser | {"verified_until": "2999-01-01"},
        "sliding_load": None,
        "adapters": {"loss": "0.2 dB", "loss_error": "0.1 dB"},
    }
    path = write_network(tmp_path / "a.s3p", GOOD)
    run = analyzed(path, load_vswr=None, bench=write_specs(tmp_path, bench=bench).bench)
    assert run.pairs[0].value == pytest.approx(ISOLATION_DB[2, 1] - 0.2)
    assert (run.conditions.load_vswr, run.simulated) == (pytest.approx(1.04), False)
    assert [(i.role, i.serial) for i in run.instruments] == [
        ("analyser", "07"),
        ("fixed_load", None),
    ]
    bench["analyser"] = analyser | {"verified_until": "2001-01-01"}
    with pytest.raises(SetupError, match="verification expired"):
        analyzed(path, bench=write_specs(tmp_path, bench=bench).bench)


def test_states_come_from_the_names(tmp_path):
    states = [
        {"name": "on", "current": "1 A"},
        {"name": "back", "current": "-1 A", "circulation": [1, 3, 2]},
    ]
    product = write_specs(tmp_path, product={"states": states}).product
    on, back = write_network(tmp_path / "A1_on.s3p", GOOD), tmp_path / "A1_back.s3p"
    assert analyzed(on, product=product).verdict == "error"
    assert analyzed(on, write_network(back, GOOD), product=product).verdict == "fail"
    run = analyzed(on, write_network(back, REVERSED), product=product)
    assert (run.serial, run.verdict, len(run.pairs)) == ("A1", "pass", 6)
    with pytest.raises(InputError, match="must hold one of them: on, back"):
        analyzed(write_network(tmp_path / "A1.s3p", GOOD), product=product)


def test_a_folder_gives_a_stored_lot(tmp_path):
    folder = tmp_path / "Партия 7"
    write_network(folder / "A10.s3p", circulator(worse_db=12.0))
    write_network(folder / "A9.s3p", GOOD)
    write_pairs(folder / "B1", {"12.s2p": (1, 2), "23.s2p": (2, 3), "13.s2p": (1, 3)})
    write_text(folder / "readme.txt", "Measured on the night shift.")
    write_text(folder / "~$open.xlsx", "")
    done = cli("analyze", folder, "--load-vswr=1.04", "--product=x-band", "--json")
    verdicts = [(run["serial"], run["verdict"]) for run in done.json["runs"]]
    assert (done.status, verdicts) == (1, [("A9", "pass"), ("A10", "fail"), ("B1", "pass")])
    assert done.json["statistics"]["final_yield"] == pytest.approx(2 / 3)
    assert done.json["runs"][0]["pairs"][0]["isolation_db"] == pytest.approx(ISOLATION_DB[2, 1])
    assert done.err.count("readme.txt was left out") == 1
    listed = cli("results", "--lot", "Партия 7", "--json").json["runs"]
    assert [(run["serial"], run["verdict"]) for run in listed] == verdicts


def test_a_device_that_turns_against_its_lot_never_passes(tmp_path):
    write_network(tmp_path / "A.s3p", GOOD)
    write_network(tmp_path / "B.s3p", REVERSED)
    assert lot(tmp_path) == {"A": "error", "B": "error"}
    write_network(tmp_path / "C.s3p", REVERSED)
    assert lot(tmp_path) == {"A": "fail", "B": "pass", "C": "pass"}


@pytest.mark.parametrize(
    "text",
    [
        "f, GHz;S11, dB\n9;-25\n10;-25\n11;-25\n",
        "f, GHz;α 2-1;α 3-2;α 1-3\n9;25;26\n10;25;26\n11;25;26\n",
        "f, GHz;α\n9;25\n9.1;25\n9.2;25\n11;25\n",
    ],
)
def test_what_could_not_pass_does_not_pass_when_a_limit_is_applied_later(tmp_path, text):
    first = cli("analyze", write_text(tmp_path / "a.csv", text), "--load-vswr=1.04", "--json")
    assert (first.status, first.json["verdict"]) == (0, None)
    assert cli("recompute", first.json["run"], "--limit=20").status == 4


def test_numbers_that_only_look_like_ports_are_serials(tmp_path):
    write_pairs(tmp_path, {f"SN_{n}.s2p": (1, 2) for n in (11, 12, 13, 23)})
    assert lot(tmp_path) == dict.fromkeys(["SN_11", "SN_12", "SN_13", "SN_23"], "pass")


def test_a_device_with_fewer_pairs_than_its_lot_is_incomplete(tmp_path):
    write_network(tmp_path / "A1.s3p", GOOD)
    write_pairs(tmp_path, {"Б2_12.s2p": (1, 2)})
    assert lot(tmp_path) == {"A1": "pass", "Б2_12": "error"}


def test_a_table_with_serials_is_a_lot(tmp_path):
    rows = "".join(
        f"{s};{f};{db}\n" for s, db in (("0012", 25), ("Ц-7/б", 15)) for f in (9, 10, 11)
    )
    path = write_text(tmp_path / "a.csv", "Зав. №;Частота, ГГц;Развязка, дБ\n" + rows)
    assert lot(path) == {"0012": "pass", "Ц-7/б": "fail"}


def test_every_bad_file_of_a_lot_is_named_and_nothing_is_stored(tmp_path):
    for name in "ABC":
        write_network(tmp_path / "lot" / f"{name}.s3p", GOOD)
    for name in "AC":
        write_text(tmp_path / "lot" / f"{name}.s3p", "# GHz S RI\n8.5 0 0\n")
    done = cli("analyze", "lot", "--load-vswr=1.04")
    assert (done.status, "A.s3p, line 2" in done.err, "C.s3p, line 2" in done.err) == (
        2,
        True,
        True,
    )
    assert not (tmp_path / "circiso.db").exists()


def write_positions(folder, name, position_mm=TURN_MM, s=GOOD, pairs=((2, 1),), scalar=False):
    for source, target in pairs:
        for n, mm in enumerate(position_mm, start=1):
            path, two = (
                folder / name.format(n=n, mm=mm, a=source, b=target),
                loaded(s, source, target, mm),
            )
            if scalar:
                readings = zip(GHZ, 20 * np.log10(abs(two[:, 1, 0])), strict=True)
                write_text(path, "f, GHz;S21, dB\n" + "".join(f"{f};{db}\n" for f, db in readings))
            else:
                write_network(path, two)
    return folder


def by_method_2(folder, **options):
    return analyzed(folder, **{"method": 2, "load_vswr": 1.08, "limit": 20} | options)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("A1_{a}{b}_pos_{mm}mm.s2p", {"waveguide": "23x10"}),
        ("A1_{a}{b}_{mm}mm.s2p", {}),
        ("A1/{a}-{b}/{n}.s2p", {}),
        (
            "A1_{a}{b}_{n}.s2p",
            {"positions": "0;3,4;6,8;10,2;13,6;17;20,4;23,8", "waveguide": "23x10"},
        ),
        ("A1_{a}{b}_{mm}мм.csv", {"waveguide": "23x10"}),
    ],
)
def test_method_2_finds_the_device_behind_the_load(tmp_path, name, options):
    s = circulator(worse_db=2.5)
    write_positions(tmp_path, name, s=s, pairs=ISOLATION_DB, scalar=name.endswith("csv"))
    run = by_method_2(tmp_path, product="x-band", limit=None, **options)
    assert (run.serial, run.verdict, [len(m.traces.transmission) for m in run.measurements]) == (
        "A1",
        "pass",
        [8] * 3,
    )
    for pair, true_db in zip(run.pairs, ISOLATION_DB.values(), strict=True):
        assert pair.worst.value == pytest.approx(true_db.min() - 2.5, abs=0.05)


def test_method_2_takes_any_names_and_sorts_a_lot(tmp_path):
    write_positions(tmp_path / "one", "{mm}-{n}.s2p")
    assert len(by_method_2(tmp_path / "one", serial="A1").measurements[0].traces.transmission) == 8
    for serial, worse_db in (("A1", 0.0), ("A2", 9.0)):
        write_positions(tmp_path / "lot", f"pos{{n}}_{serial}.s2p", s=circulator(worse_db))
    assert lot(tmp_path / "lot", method=2, load_vswr=1.08) == {"A1": "pass", "A2": "fail"}


@pytest.mark.parametrize("waveguide", [None, "23x10"])
@pytest.mark.parametrize("scalar", [False, True])
def test_a_third_of_a_turn_never_passes_a_bad_device(tmp_path, waveguide, scalar):
    s = circulator()
    s[:, 0, 1] = -0.105 * s[:, 0, 2] * s[:, 2, 1] / abs(s[:, 0, 2] * s[:, 2, 1])
    name = "{mm}mm.csv" if scalar else "{mm}mm.s2p"
    write_positions(tmp_path, name, [0, 0.8, 1.6, 2.4, 3.2, 4.0], s, scalar=scalar)
    run = by_method_2(tmp_path, waveguide=waveguide)
    assert run.verdict == "error"
    assert "turn_incomplete" in codes(run)


def test_positions_in_the_wrong_order_are_not_a_rotating_load(tmp_path):
    write_positions(tmp_path, "{n}.s2p")
    run = by_method_2(tmp_path, positions="0 6.8 3.4 17 13.6 10.2 23.8 20.4", waveguide="WR90")
    assert (run.verdict, "not_rotating" in codes(run)) == ("error", True)


def test_a_short_that_never_moved_is_a_fault(tmp_path):
    run = by_method_2(write_positions(tmp_path, "{n}.s2p", [5.0] * 8))
    assert (run.verdict, "no_swing" in codes(run)) == ("error", True)


@pytest.mark.parametrize(
    ("options", "problem"),
    [
        ({"method": None}, "Give --method 2"),
        ({"positions": "0,1,2,3,4,5,6,7"}, "--waveguide"),
        ({"positions": "0,1,2", "waveguide": "coaxial"}, "3 values, but pair 1→2 has 8"),
        ({"waveguide": "WR28", "positions": "0,1,2,3,4,5,6,7"}, "cuts off at 21"),
        ({"load_vswr": None}, "--load-vswr"),
        ({"trace": "S31"}, "There is no trace “S31”"),
        ({"band": "9GHz"}, "--band"),
        ({"unit": "THz"}, "--unit"),
        ({"sign": "minus"}, "--sign"),
        ({"ports": ["1-1"]}, "--ports"),
        ({"ports": ["1-2", "2-1"]}, "2 times for 8 files"),
        ({"circulation": "1-2"}, "--circulation"),
    ],
)
def test_options_that_cannot_be_used(tmp_path, options, problem):
    with pytest.raises(InputError, match=problem):
        by_method_2(write_positions(tmp_path, "pos{n}.s2p"), **options)


def test_the_python_call_stores_what_it_returns(tmp_path):
    path = write_network(tmp_path / "a.s3p", GOOD)
    document = circiso.analyze(
        path, load_vswr=1.04, limit_db=20, serial="Ц-7/б", lot="7", humidity=50
    )
    with Store(tmp_path / "circiso.db") as store:
        run = store.load(document["run"])
    assert (run.serial, run.lot, run.verdict, run.climate.humidity_percent) == (
        "Ц-7/б",
        "7",
        "pass",
        50,
    )
    assert [str(source) for source in run.sources] == document["sources"]


def test_how_a_file_was_understood_is_printed_in_russian(tmp_path):
    path = write_text(tmp_path / "a.csv", "Частота, ГГц;Развязка\n9;25\n10;26\n")
    done = cli("analyze", path, "--load-vswr=1,04", "--lang=ru")
    assert "«Развязка» (ослабление в дБ, частота в ГГц) — пара 2→1." in done.out
