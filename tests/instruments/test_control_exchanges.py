"""Every byte between the drivers and a bias supply or a switch matrix."""

import pytest

from circiso.errors import InputError
from circiso.instruments.roles.bias import BiasReading
from circiso.specs.product import State
from tests.instruments.rigs import fault, lines, scripted
from tests.support import write_specs

CLEAR = '\nSYST:ERR? -> +0,"No error"\n'
HALF_AMPERE = State(name="on", current="0.5 A")


def supply(folder, driver, script, **keys):
    bias = {"driver": driver, "address": "sim", "max_voltage": "15 V", "max_current": "1 A", **keys}
    return scripted(write_specs(folder, bench={"bias": bias}).setup(), "bias", lines(script))


def test_a_current_is_set_awaited_verified_and_brought_down(tmp_path):
    script = f"""
        *IDN? -> HEWLETT-PACKARD,E3633A,0,1.4-5.0-1.0
        OUTP? -> 0{CLEAR}
        VOLT 15
        VOLT? -> +1.50000000E+01
        CURR 0.5
        CURR? -> +5.00000000E-01{CLEAR}
        OUTP ON
        MEAS:CURR? -> +3.1E-01
        MEAS:VOLT? -> +1.5E+01
        MEAS:CURR? -> +4.99E-01
        MEAS:VOLT? -> +6.1E+00
        MEAS:CURR? -> +5.01E-01
        MEAS:VOLT? -> +6.2E+00
        OUTP? -> 1{CLEAR}
        OUTP? -> 1
        CURR 0
        MEAS:CURR? -> +2.0E-01
        MEAS:CURR? -> +4.0E-03
        OUTP OFF
        OUTP? -> 0
    """
    with supply(tmp_path, "scpi-supply", script) as driver:
        driver.identify()
        driver.make_safe()
        driver.apply(HALF_AMPERE)
        assert driver.verify(HALF_AMPERE) == BiasReading(0.501, 6.2)
        driver.make_safe()


def test_the_channel_of_a_supply_with_several_is_selected_first(tmp_path):
    script = """
        *IDN? -> RIGOL TECHNOLOGIES,DP832,DP8C000000000,00.01.14
        INST:NSEL 2
        INST:NSEL? -> 2
        OUTP? -> OFF
    """
    with supply(tmp_path, "scpi-supply", script, channel=2) as driver:
        driver.identify()
        driver.make_safe()


def test_a_second_channel_of_a_supply_with_one_is_refused(tmp_path):
    script = "*IDN? -> HEWLETT-PACKARD,E3633A,0,1.4-5.0-1.0"
    with (
        supply(tmp_path, "scpi-supply", script, channel=2) as driver,
        pytest.raises(InputError, match="only one output"),
    ):
        driver.identify()


@pytest.mark.parametrize(
    ("state", "mode", "voltage", "current"),
    [({"current": "-0.5 A"}, "CURR", 15, -0.5), ({"voltage": "-6 V"}, "VOLT", -6, 1)],
)
def test_a_bipolar_supply_gets_its_mode_and_a_signed_value(state, mode, voltage, current, tmp_path):
    script = f"""
        SYST:REM 1
        *IDN? -> KEPCO,BOP 50-20{CLEAR}
        FUNC:MODE {mode}
        VOLT {voltage}
        VOLT? -> {voltage}
        CURR {current}
        CURR? -> {current}{CLEAR}
        OUTP ON
        MEAS:CURR? -> -4.99E-1
        MEAS:VOLT? -> -6.01E0
    """
    with supply(tmp_path, "kepco-bop", script) as driver:
        driver.identify()
        driver.apply(State(name="reverse", **state))


def test_the_output_stays_off_if_a_limit_was_not_taken(tmp_path):
    script = f"{CLEAR}FUNC:MODE CURR\nVOLT 15\nVOLT? -> 36"
    with supply(tmp_path, "kepco-bop", script) as driver, fault("setting_refused"):
        driver.apply(HALF_AMPERE)


@pytest.mark.parametrize(
    ("current", "code"),
    [
        ("0.489", "bias_unregulated"),
        ("0.511", "bias_unregulated"),
        ("-0.5", "bias_unregulated"),
        ("9.91E37", "invalid_data"),
    ],
)
def test_a_current_beyond_two_per_cent_is_refused(current, code, tmp_path):
    script = f"MEAS:CURR? -> {current}\nMEAS:VOLT? -> 6"
    with supply(tmp_path, "kepco-bop", script) as driver, fault(code):
        driver.verify(HALF_AMPERE)


def test_the_output_is_switched_off_even_if_the_current_cannot_be_read(tmp_path):
    script = "OUTP? -> 1\nCURR 0\nMEAS:CURR? -> ??\nOUTP OFF"
    with supply(tmp_path, "kepco-bop", script) as driver, fault("garbled_reply"):
        driver.make_safe()


def matrix(folder, script, **commands):
    routes = [{"pair": "2-1", "close": [102, 111]}, {"pair": "3-2", "close": [103, 112]}]
    section = {"driver": "scpi-matrix", "address": "sim", "vswr": 1.1, "load_path_vswr": 1.0}
    bench = {"fixed_load": None, "matrix": section | {"routes": routes, "through": [104]}}
    setup = write_specs(folder, bench=bench).setup()
    setup.profiles["matrix"].commands.update(commands)
    return scripted(setup, "matrix", lines(script))


STATES = CLEAR + "ROUT:CLOS? (@102,103,104,111,112) -> "


def test_a_route_breaks_before_it_makes_and_is_read_back(tmp_path):
    script = f"""
        *IDN? -> Agilent Technologies,34980A,MY00000000,2.43{CLEAR}
        ROUT:OPEN (@103,104,112)
        *OPC? -> +1
        ROUT:CLOS (@102,111)
        *OPC? -> +1{STATES}1,0,0,1,0
    """
    with matrix(tmp_path, script) as driver:
        driver.identify()
        driver.make_safe()
        driver.route((102, 111))


def test_modules_that_cannot_open_a_channel_are_only_told_to_close(tmp_path):
    script = f"{CLEAR}ROUT:CLOS (@102,111)\n*OPC? -> 1{CLEAR}ROUT:CLOS? (@102,111) -> 1,1"
    with matrix(tmp_path, script, open=None) as driver:
        driver.route((102, 111))


@pytest.mark.parametrize(
    ("states", "code"),
    [
        ("1,0,0,0,0", "route_wrong"),
        ("1,0,1,1,0", "route_wrong"),
        ("1,0,0,1", "garbled_reply"),
        ("1,0,0,7,0", "garbled_reply"),
    ],
)
def test_any_other_state_of_the_relays_is_refused(states, code, tmp_path):
    with matrix(tmp_path, STATES + states) as driver, fault(code):
        driver.verify((102, 111))
