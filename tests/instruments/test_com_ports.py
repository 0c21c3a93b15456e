"""Motors on a Windows COM port. CIRCISO_TEST_NULL_MODEM names two joined ports: COM8,COM9."""

import os
import threading
from contextlib import contextmanager

import pytest
import serial

from circiso.app.station import simulate
from circiso.sim.server import Conversation
from tests.instruments.rigs import MOTORS
from tests.support import cli, write_specs

PORTS = os.environ.get("CIRCISO_TEST_NULL_MODEM", "").split(",")
pytestmark = pytest.mark.skipif(
    len(PORTS) != 2, reason="CIRCISO_TEST_NULL_MODEM names no pair of COM ports"
)


@contextmanager
def answering(instrument):
    done = threading.Event()

    def answer():
        conversation = Conversation(instrument, port.write)
        while not done.is_set():
            if waiting := port.in_waiting:
                conversation.receive(port.read(waiting))
            else:
                done.wait(0.005)

    with serial.Serial(PORTS[1], timeout=5.0) as port:
        thread = threading.Thread(target=answer)
        thread.start()
        try:
            yield
        finally:
            done.set()
            thread.join()


@pytest.mark.parametrize("spelling", ["ASRL{}::INSTR", "ASRLCOM{}::INSTR"])
@pytest.mark.parametrize("motor", MOTORS)
def test_a_device_is_measured_with_the_motor_on_a_com_port(motor, spelling, tmp_path):
    product = {"pairs": [[2, 1]]}
    load = {"driver": motor, "timeout": "30 s"} | ({"step": "2.5 um"} if motor == "standa" else {})
    served = write_specs(tmp_path / "served", None, {"sliding_load": load}, product)
    with simulate(served.setup(), None) as bench, answering(bench.instruments["sliding_load"]):
        bench.world.rewire(bench.world.wiring.retyped("2-1 sliding"))
        real = {
            "analyser": {"address": bench.addresses["analyser"]},
            "sliding_load": load | {"address": spelling.format(PORTS[0].removeprefix("COM"))},
        }
        specs = write_specs(tmp_path / "real", None, real, product)
        done = cli("run", *specs.arguments, "--serial", "A001", "--json", typed="\n")
    assert (done.status, done.json["verdict"]) == (0, "pass"), done.err
