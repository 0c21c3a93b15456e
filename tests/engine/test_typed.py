"""A meter read by eye and a short set by hand, through the command line."""

import math
import re

import numpy as np
import pytest

import circiso
from tests.engine.benches import ONE_PAIR, example, true_leakage
from tests.support import cli, write_specs

BY_HAND = {"driver": "manual", "address": None}
VERIFIED = {"verified_until": "2099-01-01"}


def typing(folder, method, answers, *options, procedure=None, **analyser):
    """The first answer confirms the connection. The bench is a real one."""
    bench = {"analyser": BY_HAND | VERIFIED | analyser, "sliding_load": BY_HAND | VERIFIED}
    bench["fixed_load"] = VERIFIED
    specs = write_specs(folder, {"method": method, **(procedure or {})}, bench, ONE_PAIR)
    typed = answers if isinstance(answers, bytes) else "\n".join(["", *answers, ""])
    return cli("run", *specs.arguments, "--serial", "M1", "--json", *options, typed=typed), specs


def isolation_db(outcome):
    return outcome.json["pairs"][0]["isolation_db"]


def formula_2(least_db, most_db):
    return 20 * math.log10(2 / (10 ** (-least_db / 20) + 10 ** (-most_db / 20)))


@pytest.mark.parametrize("encoding", ["utf-8", "cp1251"])
def test_readings_are_taken_as_people_type_them(encoding, tmp_path):
    typed = "\r\n21,5\r\n 27.25 дБ \r\n-23,\r\nда\r\n".encode(encoding)
    outcome, _ = typing(tmp_path, 1, typed)
    assert (outcome.status, outcome.json["simulated"]) == (0, False)
    assert outcome.json["pairs"][0]["frequency_hz"] == [8.5e9, 10e9, 11.5e9]
    assert isolation_db(outcome) == pytest.approx([21.5, 27.25, 23.0])


@pytest.mark.parametrize(
    ("answers", "words"),
    [
        (["2l", "", "nan", "1e999", "21", "27", "23", ""], "“2l” is not a value like 20 dB"),
        (["210", "21", "27", "23", ""], "between 0 and 100 dB"),
        (["<", "12", "<", "21", "27", "23", ""], "Enter keeps 12"),
        (["21", "27", "Б", "<", "", "", "23", ""], "Enter keeps 27"),
        (["21", "27", "32", "<", "23", ""], "3. 11.5 GHz: α = 32 dB"),
        (["21", "72", "23", "2", "27", ""], "2. 10 GHz: α = 27 dB"),
        (["21", "27", "23", "0", "4", "2,5", "²", ""], "“2,5” is not a number from 1 to 3"),
    ],
)
def test_a_slip_can_be_put_right(answers, words, tmp_path):
    outcome, _ = typing(tmp_path, 1, answers)
    assert isolation_db(outcome) == pytest.approx([21, 27, 23])
    assert words in outcome.err


def test_extremes_give_formula_2_and_the_run_replays_with_its_slips(tmp_path):
    # α_max under α_min is refused; then a corrected α_min overtakes its α_max, which is asked anew.
    answers = ["18", "12", "24", "23,4", "36", "21", "28", "1", "25", "<", "20", "28", ""]
    outcome, specs = typing(tmp_path, 2, answers)
    expected_db = [formula_2(20, 28), formula_2(23.4, 36), formula_2(21, 28)]
    assert outcome.status == 0
    assert isolation_db(outcome) == pytest.approx(expected_db)
    assert "between 18 and 100 dB" in outcome.err
    again = cli("replay", outcome.json["run"], "--store", specs.store, "--json")
    assert (again.status, again.json["pairs"]) == (0, outcome.json["pairs"])


def test_the_procedure_chooses_the_frequencies(tmp_path):
    procedure = {"frequencies": ["11,5 ГГц", "9 GHz", "8.5 GHz", "9000 MHz"]}
    outcome, _ = typing(tmp_path, 1, ["21", "19,9", "23", ""], procedure=procedure)
    assert outcome.status == 1
    assert outcome.json["pairs"][0]["worst"]["frequency_hz"] == 9e9


@pytest.mark.parametrize("method", [1, 2])
@pytest.mark.parametrize(("end", "stated"), [("35", None), ("40", None), ("60", None), ("30", 30)])
def test_the_end_of_the_scale_everywhere_never_passes(method, end, stated, tmp_path):
    outcome, _ = typing(tmp_path, method, [end] * 3 * method + [""], range=stated)
    assert (outcome.status, outcome.json["verdict"]) == (4, "error")


def test_a_reading_beyond_the_stated_scale_is_asked_again(tmp_path):
    outcome, _ = typing(tmp_path, 1, ["21", "55", "40", "23", ""], range="40 dB")
    assert "between 0 and 40 dB" in outcome.err
    assert "near_floor" in outcome.json["pairs"][0]["flags"][1]


@pytest.mark.parametrize(
    ("options", "words"), [((), "The input ended"), (("--yes",), "Leave out --yes")]
)
def test_no_reading_is_made_up(options, words, tmp_path):
    outcome, _ = typing(tmp_path, 1, ["21"], *options)
    assert (outcome.status, words in outcome.err) == (2, True)


def test_the_simulated_operator_finds_the_extremes(tmp_path):
    bench = {"analyser": {"driver": "manual"}, "sliding_load": BY_HAND}
    run, world = write_specs(tmp_path, bench=bench).measure()
    assert run.verdict == "pass"
    for result in run.pairs:
        true_db = -20 * np.log10(true_leakage(world, result).max())
        assert result.worst.value == pytest.approx(true_db, abs=0.1)


@pytest.mark.parametrize(("faults", "verdict"), [([], "pass"), (["stalled_motor"], "error")])
def test_a_micrometer_short_is_set_to_the_positions_shown(faults, verdict, tmp_path):
    bench = {"analyser": {"driver": "hp8757"}, "sliding_load": BY_HAND}
    bench["simulation"] = {"faults": faults}  # the operator confirms without turning it
    specs, asked = write_specs(tmp_path, bench=bench, product=ONE_PAIR), []
    files = {"bench": specs.bench, "product": specs.product, "store": specs.store}
    run = circiso.run(specs.procedure, serial="M1", ask=asked.append, **files)
    shown_mm = [float(mm) for mm in re.findall(r"Set the short to (\d+\.\d\d) mm", str(asked))]
    assert (run["verdict"], len(shown_mm)) == (verdict, 8)
    assert run["pairs"][0]["position_mm"] == shown_mm == sorted(shown_mm)
    assert circiso.replay(run["run"], store=specs.store)["pairs"] == run["pairs"]


def test_the_pages_manual_bench_and_procedure_run(tmp_path):
    bench, procedure = tmp_path / "bench-r2.yaml", tmp_path / "by-eye.yaml"
    for path in (bench, procedure):
        path.write_text(example("method/scalar.md", path.name), encoding="utf-8")
    arguments = "--bench", bench, "--product", "x-band", "--store", tmp_path / "circiso.db"
    typed = ("\n" + "21,5\n28\n" * 5 + "\n") * 3
    outcome = cli("run", procedure, *arguments, "--serial", "M1", "--json", typed=typed)
    assert isolation_db(outcome) == pytest.approx([formula_2(21.5, 28)] * 5)
