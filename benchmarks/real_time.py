"""One device on instruments that take their time, against the least possible and a plain script.

python -m benchmarks.real_time
"""

import tempfile
import time
from pathlib import Path

import numpy as np
import pyvisa

from circiso.app.station import open_station
from circiso.engine.session import Shift
from circiso.sim.world import Wiring
from circiso.store.store import Store
from tests.support import write_specs

SWEEP_S = 0.1
SPEED_MM_S = 5.0
# Half a guide wavelength at 8.5 GHz in a 23 mm guide.
TURN_MM = 27.47


def specs_in(folder, reconnect_s, connections="each"):
    simulation = {"imperfect": True, "realtime": True, "reconnect_time": f"{reconnect_s} s"}
    procedure = {"points": 201, "connections": connections}
    return write_specs(Path(folder), procedure, {"simulation": simulation})


def circiso_s(specs):
    """The time of a lot's second device, which starts where the first left the short."""
    with open_station(specs.setup(), None) as station, Store(specs.store) as store:
        station.session.measure("A001", store, Shift())
        started = time.perf_counter()
        run = station.session.measure("A002", store, Shift())
        took_s = time.perf_counter() - started
    return took_s, run


def least_s(run, reconnect_s):
    """Sweeps and moves in turn, with only the return hidden behind the reconnection."""
    total_s = 0.0
    for measured in run.measurements:
        position_mm = measured.traces.position_mm
        one_way_s = position_mm[-1] / SPEED_MM_S
        total_s += len(position_mm) * SWEEP_S + one_way_s + max(one_way_s, reconnect_s)
    return total_s


def plain_script(vna, motor, reconnect):
    """What one writes in an afternoon: 10° steps, and formula (2) of the extremes."""

    def move(position_mm):
        motor.write(f"1PA{position_mm:.4f}")
        while motor.query("1TS")[-2:] in ("28", "1E"):
            time.sleep(0.01)

    for command in ("SWE:TYPE LIN", "FREQ:STOP 11.5e9", "FREQ:STAR 8.5e9", "SWE:POIN 201"):
        vna.write(f"SENS1:{command}")
    for command in ("SENS1:AVER OFF", "TRIG:SOUR BUS", "INIT1:CONT ON"):
        vna.write(command)
    vna.write("CALC1:PAR1:DEF S21")
    vna.write("CALC1:PAR1:SEL")
    lowest_db = []
    for source, target in ((2, 1), (3, 2), (1, 3)):
        vna.write("OUTP:STAT OFF")
        reconnect(source, target)
        vna.write("OUTP:STAT ON")
        sweeps = []
        for step in range(36):
            move(step * TURN_MM / 36)
            vna.write("TRIG:SING")
            vna.query("*OPC?")
            values = np.array(vna.query_ascii_values("CALC1:SEL:DATA:SDAT?"))
            sweeps.append(np.hypot(values[0::2], values[1::2]))
        leakage = (np.max(sweeps, axis=0) + np.min(sweeps, axis=0)) / 2
        lowest_db.append(-20 * np.log10(leakage.max()))
    return lowest_db


def plain_s(specs, reconnect_s):
    with open_station(specs.setup(), None) as station, Store(specs.store) as store:
        # The same start: a homed motor, at the far end after another device.
        station.session.measure("A001", store, Shift())
        world, addresses = station.simulator.world, station.simulator.addresses
        world.mount("A002")

        def reconnect(source, target):
            time.sleep(reconnect_s)
            world.wiring = Wiring("device", source, target, "sliding")

        manager = pyvisa.ResourceManager("@py")
        with (
            manager.open_resource(addresses["analyser"], read_termination="\n") as vna,
            manager.open_resource(addresses["sliding_load"], read_termination="\r\n") as motor,
        ):
            started = time.perf_counter()
            lowest_db = plain_script(vna, motor, reconnect)
            return time.perf_counter() - started, lowest_db


def main():
    for reconnect_s in (0.0, 6.0):
        with tempfile.TemporaryDirectory() as folder:
            specs = specs_in(folder, reconnect_s)
            took_s, run = circiso_s(specs)
            script_s, script_db = plain_s(specs, reconnect_s)
            once_s, _ = circiso_s(specs_in(Path(folder, "once"), reconnect_s, "one"))
        floor_s, hands_s = least_s(run, reconnect_s), 3 * reconnect_s
        # The script's joints are other joints.
        np.testing.assert_allclose(script_db, [p.worst.value for p in run.pairs], atol=1.0)
        print(f"Reconnection {reconnect_s:g} s; times leave the operator's own out")
        print(f"  sweeps and moves that cannot overlap: {floor_s - hands_s:.2f} s")
        for name, each_s in (("circiso", took_s), ("plain script, 10° steps", script_s)):
            ratio = (each_s - hands_s) / (floor_s - hands_s)
            print(f"  {name}: {each_s - hands_s:.2f} s, {ratio:.3f} times")
        print(f"  with the operator's time, one connection: {once_s:.1f} s of {took_s:.1f} s")


if __name__ == "__main__":
    main()
