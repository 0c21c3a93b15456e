"""Motors, supplies and links as real ones differ from the simple case."""

import struct

import pytest

from circiso.app.station import open_station
from circiso.core.checks.conformity import Climate
from circiso.instruments.links.link import Link
from circiso.specs.product import State
from circiso.store.store import Store
from tests.engine.benches import measured, switch, switched_specs
from tests.instruments.rigs import fault, link_to, need_terminals, peer, served, setup_with
from tests.support import codes, write_specs

BIAS = {"address": "sim", "max_voltage": "15 V", "max_current": "1 A"}


def test_grbl_does_not_home_from_a_limit_switch(tmp_path):
    with served(setup_with(tmp_path, "sliding_load", "grbl"), "sliding_load") as bench:
        stage = bench.world.stage
        stage.place(stage.limits_mm[1])
        bench.driver.identify()
        with fault("limit_switch"):
            bench.driver.prepare()
        assert stage.motor_mm() == stage.limits_mm[1]
        bench.instrument.handle(b"$H\n")
        assert stage.motor_mm() == stage.limits_mm[1] + 1.0


def test_a_slow_newport_actuator_moves_at_its_own_speed(tmp_path, mocker):
    poll = mocker.spy(Link, "poll")
    with served(setup_with(tmp_path, "sliding_load", "smc100"), "sliding_load") as bench:
        bench.instrument.top_speed_mm_s = 0.4
        bench.instrument.power_on()
        bench.driver.prepare()
        bench.driver.start_move(40.0)
        assert bench.driver.wait() == 40.0
    assert poll.call_args.args[1] > 40.0 / 0.4


@pytest.mark.parametrize(("engine", "feedback"), [(3, 1), (3, 6), (1, 5)])
def test_a_standa_stage_that_does_not_count_steps_is_not_moved(engine, feedback, tmp_path):
    with served(setup_with(tmp_path, "sliding_load", "standa"), "sliding_load") as bench:
        bench.instrument.engine, bench.instrument.feedback = engine, feedback
        with fault("setting_refused"):
            bench.driver.prepare()
        assert bench.instrument.command == 0


@pytest.mark.parametrize("level", [{"current": "0.4 A"}, {"voltage": "8 V"}])
def test_an_overcurrent_is_cut_after_a_few_readings(level, tmp_path, mocker):
    query = mocker.spy(Link, "query")

    def run_away(station):
        station.simulator.instruments["bias"].runaway_a = 3.0

    specs = switched_specs(tmp_path, product=switch(level, {"current": "-0.4 A"}))
    with Store(specs.store) as store:
        run, *_ = measured(specs, store, run_away)
    assert (run.verdict, "bias_unregulated" in codes(run)) == ("error", True)
    # Waiting out the time-out and the coil would take over a hundred, and the replay as many.
    assert sum(call.args[1] == "MEAS:CURR?" for call in query.call_args_list) < 40


def test_check_gives_a_supply_its_current_setting_back(tmp_path):
    with open_station(switched_specs(tmp_path).setup(), None) as station:
        supply = station.simulator.instruments["bias"]
        assert "not_put_back" not in codes(station.session.check(Climate()))
        assert (supply.current_a, supply.output) == (0.1, False)


def test_an_e3633a_on_a_serial_line_is_put_in_remote_first(tmp_path):
    need_terminals()

    setup = write_specs(tmp_path, bench={"bias": {"driver": "scpi-supply", **BIAS}}).setup()
    with served(setup, "bias", terminal=True) as bench:
        bench.instrument.needs_remote = True
        bench.driver.identify()
        bench.driver.apply(State(name="on", current="0.5 A"))
        assert bench.world.bias_a == 0.5
        line = bench.driver._link._port()._resource
        assert line.stop_bits.name == "two"


class Vxi11:
    """The core channel of an analyser in mid-sweep, which heeds nothing until it is cleared."""

    def __init__(self, reply=b"", busy=False):
        self.reply, self.busy, self.heeded = reply, busy, []

    def __call__(self, client):
        with client.makefile("rb") as heard:
            while header := heard.read(4):
                call = heard.read(int.from_bytes(header) & 0x7FFF_FFFF)
                answer = call[:4] + struct.pack(">5I", 1, 0, 0, 0, 0)
                answer += self.answer(int.from_bytes(call[20:24]), call[40:])
                client.sendall((len(answer) | 1 << 31).to_bytes(4) + answer)

    def answer(self, procedure, arguments):
        if procedure == 10:  # create_link
            return struct.pack(">4I", 0, 1, 0, 1 << 20)
        if procedure == 11:  # device_write
            size = int.from_bytes(arguments[16:20])
            self.heeded += [] if self.busy else [arguments[20 : 20 + size]]
            return struct.pack(">2I", 0, size)
        if procedure == 12:  # device_read
            if not self.reply:
                return struct.pack(">3I", 15, 0, 0)
            size = int.from_bytes(arguments[4:8])
            data, self.reply = self.reply[:size], self.reply[size:]
            reason = (0 if self.reply else 4) | (len(data) == size)
            return struct.pack(">3I", 0, reason, len(data)) + data + bytes(-len(data) % 4)
        self.busy &= procedure != 15  # device_clear
        return bytes(4)


@pytest.mark.parametrize("size", [20_480, 40_960])
def test_a_vxi11_reply_of_whole_chunks_is_read(size):
    with (
        peer(Vxi11(b"7" * (size - 1) + b"\n")) as port,
        link_to(f"TCPIP0::127.0.0.1,{port}::inst0::INSTR") as (link, _),
    ):
        assert link.query("DATA?") == "7" * (size - 1)


@pytest.mark.parametrize(("role", "heeded"), [("analyser", [b"OUTP 0\n"]), ("bias", [])])
def test_only_an_analysers_link_is_reopened_with_a_device_clear(role, heeded):
    instrument = Vxi11(busy=True)
    with (
        peer(instrument, instrument) as port,
        link_to(f"TCPIP0::127.0.0.1,{port}::inst0::INSTR") as (link, _),
    ):
        link.role = role
        with fault("no_reply"):
            link.query("*OPC?", 0.1)
        link.write("OUTP 0")
    assert instrument.heeded == heeded
