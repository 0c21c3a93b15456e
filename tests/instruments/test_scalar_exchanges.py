"""Every byte between the scalar drivers and their two instruments, in order."""

from contextlib import contextmanager
from dataclasses import replace

import numpy as np
import pytest

from circiso.errors import InputError
from circiso.instruments.sweep import Sweep
from tests.instruments.rigs import ScriptedPort, build_driver, fault, lines, setup_with

SWEEP = Sweep(8.5e9, 11.5e9, 101, -3.0, 1000.0, 1)
THREE_POINTS = replace(SWEEP, points=3)


class Tagged(ScriptedPort):
    """Two ports on one script, whose lines start with A for the analyser or S for the source."""

    def __init__(self, tag, steps):
        super().__init__([])
        self.tag, self.steps = tag, steps

    def write(self, data):
        super().write(self.tag + data)


@contextmanager
def talking(folder, driver, script, source=None, commands=None, **blocks):
    setup = setup_with(folder, "analyser", driver, source=source and {"driver": source})
    setup.profiles["analyser"].commands.update(commands or {})
    steps = lines(script, **blocks)
    ports = {"analyser": Tagged(b"A ", steps), "source": Tagged(b"S ", steps)}
    yield build_driver(setup, "analyser", ports.get)
    assert steps == []
    assert [port.unread().strip() for port in ports.values()] == [b"", b""]


def passthrough(*script):
    return "\n".join(["\nA PT19", *script, "A OI -> 8757E REV04.1\n"])


def trace(*levels_dbm):
    return ",".join(f"{level:+07.3f}" for level in np.resize(levels_dbm, 101)).encode()


def hp_read_back(*more):
    return "\nA OPSP -> +1.01000E+02\nA OPSO -> +0.00000E+00" + passthrough(
        "S OPFA -> +8.50002E+09",
        "S OPFB -> +1.15000E+10",
        "S OPPL -> -3.00000E+00",
        "S OPST -> +1.00000E-04",
        *more,
    )


HP_CONFIGURE = (
    "A C1;CW0;SW1;DM1;MD1;SO0;SP101"
    + passthrough("S T1;MD1;FA8500.000000MZ;FB11500.000000MZ;PL-3.00DM", "S OPST -> +1.00000E-04")
    + hp_read_back()
)
HP_RF_ON = passthrough("S RF1;OPPL -> -3.00000E+00")


def hp_sweep(name):
    return f"\nA C1;IB;ME;DS0;A0;FD0\nA OPSP -> +1.01000E+02\nA OD -> {name}\n"


def test_hp8757_from_identity_to_rf_off(tmp_path):
    script = (
        "A OI -> 8757E REV04.1"
        + passthrough("S OI -> 08350B REV 1,5")
        + HP_CONFIGURE
        + HP_RF_ON
        + hp_sweep("first")
        + hp_read_back()
        + hp_sweep("again")
        + passthrough("S RF0;OPPL -> -3.00000E+00")
    )
    traces = {"first": trace(-20.0, -40.0), "again": trace(-20.01, -40.0)}
    with talking(tmp_path, "hp8757", script, **traces) as driver:
        assert [each.model for each in driver.identify()] == ["HP 8757E", "HP 8350B"]
        frequency_hz = driver.configure(replace(SWEEP, points=41))
        driver.rf_on()
        driver.trigger()
        np.testing.assert_allclose(driver.fetch("S21")[:2], [0.1, 0.01])
        driver.verify()
        driver.make_safe()
    np.testing.assert_allclose(frequency_hz, 8.5e9 + 30e6 * np.arange(101))


def test_hp8757_averages_the_power_of_held_sweeps(tmp_path):
    held = "A C1;IA;ME;DS0;A0;FD0\nA SW2;TS1\nA OD -> {}\nA SW1\n".format
    script, own = HP_CONFIGURE + held("one") + held("two"), {"sweep": "hold", "input": "A"}
    with talking(tmp_path, "hp8757", script, None, own, one=trace(0), two=trace(-10)) as driver:
        driver.configure(replace(SWEEP, averages=2))
        driver.trigger()
        np.testing.assert_allclose(driver.fetch("S21") ** 2, 0.55)


@pytest.mark.parametrize("status", [b"\x00\x40", b"\x0a\x10"])
def test_an_8340_that_is_unlevelled_or_unlocked_is_refused(status, tmp_path):
    script = (
        HP_CONFIGURE.replace("T1;MD1;", "").replace("3.00DM", "3.00DB")
        + passthrough("S RF1;OPPL -> -3", "S CS;OPPL -> -3")
        + hp_read_back("S OS -> status").rpartition("A OI")[0]
    )
    with talking(tmp_path, "hp8757", script, "hp8340", status=status) as driver:
        driver.configure(SWEEP)
        driver.rf_on()
        with fault("source_unlevelled"):
            driver.verify()


@pytest.mark.parametrize(
    ("second", "code"),
    [
        (trace(-20.0), "stale_trace"),
        (trace(-21.0)[:-8], "garbled_reply"),
        (trace(-21.0).replace(b"-21.000", b"-21000", 1), "garbled_reply"),
        (trace(-21.0)[:-2], "garbled_reply"),
        (trace(-21.0, -999.0), "invalid_data"),
        (trace(-21.0, 99.0), "invalid_data"),
    ],
    ids=["repeated", "a point short", "no decimal point", "cut", "too low", "too high"],
)
def test_hp8757_refuses_a_trace_that_is_no_new_measurement(second, code, tmp_path):
    script = HP_CONFIGURE + hp_sweep("first") + hp_sweep("second")
    with talking(tmp_path, "hp8757", script, first=trace(-20.0), second=second) as driver:
        driver.configure(SWEEP)
        driver.trigger()
        with fault(code):
            driver.trigger()


def test_hp8757_refuses_more_points_than_it_has_before_sending_anything(tmp_path):
    with talking(tmp_path, "hp8757", "") as driver, pytest.raises(InputError, match="1601"):
        driver.configure(replace(SWEEP, points=2001))


NO_ERRORS = '\nA SYST:ERR? -> +0,"No error"\nS SYST:ERR? -> +0,"No error"\n'


def meter_read_back(rf):
    return f"""
        A INIT:CONT? -> 0
        A TRIG:SOUR? -> IMM
        A TRIG:DEL:AUTO? -> 1
        A UNIT:POW? -> W
        A SENS:AVER:COUN:AUTO? -> 0
        A SENS:AVER:STAT? -> 1
        A SENS:AVER:COUN? -> +1
        S FREQ:MODE? -> FIX
        S POW:MODE? -> FIX
        S SOUR:POW? -> -3.00000000E+000
        A SENS:CORR:GAIN2:STAT? -> 0
        S OUTP:MOD? -> 0
        S FREQ:OFFS:STAT? -> 0
        S POW:OFFS? -> +0.00000000E+000
        S OUTP:STAT? -> {rf}{NO_ERRORS}"""


METER_CONFIGURE = f"""
    A SYST:ERR? -> -113,"Undefined header"{NO_ERRORS}
    A SENS:CORR:GAIN2:STAT OFF
    A SYST:ERR? -> +0,"No error"
    S OUTP:MOD OFF
    S FREQ:OFFS:STAT OFF
    S POW:OFFS 0
    S SYST:ERR? -> +0,"No error"
    A INIT:CONT OFF
    A TRIG:SOUR IMM
    A TRIG:DEL:AUTO ON
    A UNIT:POW W
    A SENS:AVER:COUN:AUTO OFF
    A SENS:AVER:STAT ON
    A SENS:AVER:COUN 1
    S FREQ:MODE CW
    S POW:MODE FIX
    S SOUR:POW -3
    S :SOUR:FREQ 11500000000;*OPC?;:SOUR:FREQ? -> 1;+1.15E+10
    A SENS:FREQ 11500000000
    A SENS:FREQ? -> +1.15E+010
    S :SOUR:FREQ 8500000000;*OPC?;:SOUR:FREQ? -> 1;+8.5E+09
    A SENS:FREQ 8500000000
    A SENS:FREQ? -> +8.5E+009{meter_read_back(0)}
    S OUTP:STAT 1
    S OUTP:STAT? -> 1
"""
TUNE = "S :SOUR:FREQ {0};*OPC?;:SOUR:FREQ?;:STAT:QUES:POW:COND? -> {1}\n".format


def meter_sweep(*powers_w):
    points = zip((8_500_000_000, 10_000_000_000, 11_500_000_000), powers_w, strict=True)
    steps = (TUNE(hz, f"1;{hz};+0") + f"A :SENS:FREQ {hz};:READ? -> {w}\n" for hz, w in points)
    return "".join(steps) + NO_ERRORS


def test_power_meter_from_identity_to_rf_off(tmp_path):
    script = (
        "A *IDN? -> HEWLETT-PACKARD,E4418B,GB00000000,A1.07.06\n"
        "S *IDN? -> Agilent Technologies, E8257D, US00000000, C.06.10"
        + METER_CONFIGURE
        + meter_sweep("+1E-05", "-1E-09", "+4E-05")
        + meter_read_back(1)
        + meter_sweep("+1E-05", "+2E-09", "+4E-05")
        + "S OUTP:STAT 0\nS OUTP:STAT? -> 0"
    )
    with talking(tmp_path, "power-meter", script) as driver:
        assert [each.serial for each in driver.identify()] == ["GB00000000", "US00000000"]
        driver.configure(THREE_POINTS)
        driver.rf_on()
        driver.trigger()
        np.testing.assert_allclose(driver.fetch("S21"), [0.1, 0.001, 0.2])
        driver.verify()
        driver.make_safe()


@pytest.mark.parametrize(
    ("script", "code"),
    [
        (TUNE(8_500_000_000, "1;+8.5E9;+2"), "source_unlevelled"),
        (TUNE(8_500_000_000, "1;+6.0E9;+0"), "setting_refused"),
        (TUNE(8_500_000_000, "1;+8.5E9"), "garbled_reply"),
        (meter_sweep(1e-5, "+9.9E37", 1e-5), "invalid_data"),
        (meter_sweep(1e-5, "-9.9E37", 1e-5), "invalid_data"),
        (
            meter_sweep(1e-5, 1e-5, 1e-5).replace(NO_ERRORS, "")
            + 'A SYST:ERR? -> -231,"Data questionable;PLEASE ZERO"\nA SYST:ERR? -> +0,"No error"',
            "instrument_error",
        ),
    ],
    ids=["unlevelled", "clamped", "cut", "overload", "negative overload", "needs zeroing"],
)
def test_power_meter_refuses_a_doubtful_sweep(script, code, tmp_path):
    with talking(tmp_path, "power-meter", METER_CONFIGURE + script) as driver:
        driver.configure(THREE_POINTS)
        driver.rf_on()
        with fault(code):
            driver.trigger()


@pytest.mark.parametrize(
    ("swept_w", "again_w"),
    [((1e-6, 1e-6, 1e-10), (1e-10,) * 3), ((1e-10, 1e-6, 1e-6), (3e-5, 1e-6, 1e-6))],
    ids=["lost before the end", "came late"],
)
def test_a_signal_that_missed_a_part_of_a_lone_sweep_is_noticed(swept_w, again_w, tmp_path):
    script = METER_CONFIGURE + meter_sweep(*swept_w) + meter_read_back(1) + meter_sweep(*again_w)
    with talking(tmp_path, "power-meter", script) as driver:
        driver.configure(THREE_POINTS)
        driver.rf_on()
        driver.trigger()
        with fault("signal_unsteady"):
            driver.verify()
