"""Exports of other makers and of solvers."""

import numpy as np
import pytest
import skrf
from skrf.io import Citi, Mdif
from skrf.networkSet import NetworkSet

from circiso.errors import InputError
from tests.files.exports import EXPORTS, SWEPT
from tests.files.samples import GHZ as SWEEP_GHZ
from tests.files.samples import SAVED_AS, analyzed, circulator, expected, isolation, write_text


def assert_is_the_sweep(run):
    (pair,) = run.pairs
    assert (pair.pair.label, pair.frequency_hz.tolist()) == ("1→2", [9e9, 1e10])
    assert pair.value == pytest.approx([-20 * np.log10(0.05), 20.0], abs=1e-4)


@pytest.mark.parametrize("name", EXPORTS)
def test_s21_is_found_however_the_export_was_saved(tmp_path, name):
    for save in SAVED_AS.values():
        (tmp_path / name).write_bytes(save(EXPORTS[name]))
        assert_is_the_sweep(analyzed(tmp_path / name, trace="S21"))
    assert_is_the_sweep(analyzed(tmp_path))


@pytest.mark.parametrize("name", SWEPT)
def test_several_sweeps_need_a_choice_that_names_the_variable(tmp_path, name):
    path = write_text(tmp_path / name, SWEPT[name])
    with pytest.raises(InputError, match=r"\(w.* = 1\).*\(w.* = 2\).*--trace"):
        analyzed(path, trace="S21")
    assert_is_the_sweep(analyzed(path, trace="2"))


ROWS = "9,-31\n10,-33\n"
SIGLENT = "Trace Name,A\nMeas Type,{}\nFormat,{}\nTrace Data\nFrequency,Formatted Data\n"
SIGLENT += "9e9,-35\n1e10,-45\n"


@pytest.mark.parametrize(
    ("text", "what"),
    [
        ("MS46122B\n!PARAMETER:,S11\nPNT,FREQ1.GHZ,LOGMAG1\n1,9,-31\n2,10,-33\n", "a reflection"),
        ("MS46122B\n!PARAMETER:,S21\nPNT,FREQ1.GHZ,PHASE1.DEG\n1,9,-31\n2,10,-33\n", "a phase"),
        (SIGLENT.format("S21", "Phase"), "a phase"),
        (SIGLENT.format("S11", "Log Mag"), "a reflection"),
        (SIGLENT.format("S21", "Smith"), "another quantity"),
        ('"Freq [GHz]","dB(St(In_T1,In_T1)) []"\n' + ROWS, "a reflection"),
        ('"Freq [GHz]","dB(S(feed:2,feed:1)) []"\n' + ROWS, "a reflection"),
        ('"Freq [GHz]","cang_deg(S(Out,In)) [deg]"\n' + ROWS, "a phase"),
        ('"Freq [GHz]","dB(GainTotal) []"\n' + ROWS, "another quantity"),
        ("f (GHz),S21 (°)\n" + ROWS, "a phase"),
        ("f (GHz),RL 1-2 (dB)\n" + ROWS, "a reflection"),
        ("f (GHz),Коэффициент отражения (дБ)\n" + ROWS, "a reflection"),
        ("! Format: Phase\nf (GHz),S21\n" + ROWS, "a phase"),
        ("Возвратные потери\nf (GHz),dB\n" + ROWS, "a reflection"),
        ("Пара 2-1\nS22\nf (GHz),dB\n" + ROWS, "a reflection"),
    ],
)
@pytest.mark.parametrize("trace", [None, "S21", "1"])
def test_a_reflection_or_a_phase_is_never_judged(tmp_path, text, what, trace):
    with pytest.raises(InputError, match=f"is {what}|There is no trace"):
        analyzed(write_text(tmp_path / "a.csv", text), limit=20, trace=trace)


@pytest.mark.parametrize(
    ("name", "old", "new", "problem"),
    [
        ("a.cti", "0.06, -0.08\n", "", "line 19: “S.2,1.” has 1 values where 2 belong"),
        ("a.cti", "BEGIN\n-31,0\n-33,0\nEND\n", "", "“DATA” has 3 values where 4 belong"),
        ("a.cti", "000 2\n", "000 999999999\n", "line 13: this segment is damaged"),
        ("a.citi", "0.1,20\nEND", "0.1,20", "line 8: this BEGIN has no END"),
        ("a.citi", "0.05,10", "-26,10", "cannot be a magnitude"),
        ("a.mdf", "0.03 0.04 3", "0.03 3", "line 5: “SP” has 8 values where 6 belong"),
        ("a.mdif", "# AC ( GHz S DB R 50 )\n", "", "needs an option line"),
        ("a.mdif", "GHz S DB", "GHz Z DB", "no column holds attenuation"),
        ("qucs.dat", "+1.0e-001", "0,1", "line 12: “0,1” is not a number"),
        ("qucs.dat", "S[2,1]", "V1.I", "no column holds attenuation"),
        ("anritsu.csv", "-20,", "#N/A,", "line 8: “#N/A”"),
    ],
)
def test_a_damaged_export_is_refused_at_its_line(tmp_path, name, old, new, problem):
    with pytest.raises(InputError, match=problem):
        analyzed(write_text(tmp_path / name, EXPORTS[name].replace(old, new)))


def test_a_three_port_that_scikit_rf_wrote_as_mdif(tmp_path):
    network = skrf.Network(f=SWEEP_GHZ * 1e9, f_unit="Hz", s=circulator(), name="a")
    Mdif.write(NetworkSet([network]), str(tmp_path / "a.mdf"))
    assert isolation(analyzed(tmp_path / "a.mdf", product="x-band")) == expected()


def test_citi_sweeps_are_in_the_order_that_scikit_rf_reads(tmp_path):
    text = SWEPT["a.cti"].replace("S[2,1]", "S[1,1]").replace("VAR w", "NAME A\nVAR w")
    path = write_text(tmp_path / "a.cti", text)
    for number, network in enumerate(Citi(str(path)).networks, start=1):
        (pair,) = analyzed(path, trace=str(number)).pairs
        assert pair.value == pytest.approx(-network.s_db[:, 0, 0])
