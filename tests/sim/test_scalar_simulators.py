"""The simulators are as unhelpful as the instruments, so that a careless driver fails."""

import numpy as np
import pytest

from circiso.sim.instruments import hp8757, power_meter
from circiso.sim.world import Wiring, World
from tests.instruments.rigs import setup_with


def bench(module, driver, folder):
    setup = setup_with(folder, "analyser", driver, timeout="10 ms")
    world = World(setup.bench, setup.product)
    world.wiring = Wiring("through")
    instruments = module.build(world)

    def send(role, message):
        with world.lock:
            return instruments[role].handle(message.encode()).decode("latin-1").strip()

    return send, instruments


@pytest.fixture
def hp(tmp_path):
    return bench(hp8757, "hp8757", tmp_path)


def held_dbm(send, codes):
    return np.array(send("analyser", f"{codes};OD").split(","), dtype=float)


def test_the_sweeper_hears_only_in_passthrough_to_its_address(hp):
    send, instruments = hp
    assert send("source", "OI") == ""
    send("analyser", "PT17")
    assert send("source", "OI") == ""
    send("analyser", "PT19")
    assert send("source", "*IDN?;FA9;OPFA") == "+2.00000E+09"
    assert instruments["source"].unknown == ["*IDN?", "FA9"]
    send("analyser", "OI")
    assert send("source", "OI") == ""


def test_the_8757_keeps_its_trace_until_a_sweep_and_has_ripple_and_a_floor(hp):
    send, _ = hp
    assert "," not in send("analyser", "OD")
    send("analyser", "PT19")
    send("source", "T1;MD1;FA8.5GZ;FB11.5GZ;PL0DM")
    through_dbm = held_dbm(send, "C1;IB;ME;DS0;FD0;A0;SO0;CW0;DM1;SW2;TS1")
    assert np.ptp(through_dbm) > 1.0
    assert through_dbm.max() < -1.0
    send("analyser", "PT19")
    send("source", "RF0")
    np.testing.assert_array_equal(held_dbm(send, "C1"), through_dbm)
    # A real 8757E's trace of no signal ran from −70.000 to −58.763 dBm.
    floor_dbm = held_dbm(send, "TS1")
    assert (floor_dbm.min(), floor_dbm.max()) == (-70.0, pytest.approx(-58.8, abs=1.5))


def test_the_meter_reads_only_once_its_trigger_is_set_up(tmp_path):
    send, _ = bench(power_meter, "power-meter", tmp_path)
    send("analyser", "*CLS")
    assert send("analyser", "READ?;SYST:ERR?").startswith("-213")
    assert send("analyser", "INIT:CONT OFF;READ?;SYST:ERR?").startswith("-214")
    assert send("analyser", "SENS:FRQ 1;SYST:ERR?").startswith("-113")
    first = send("analyser", "TRIG:SOUR IMM;TRIG:DEL:AUTO ON;READ?")
    send("source", "POW -10")
    assert send("analyser", "FETC?") == first
    assert float(send("analyser", "READ?")) - float(first) == pytest.approx(10.0, abs=0.2)
