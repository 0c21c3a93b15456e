"""The chambers' drivers: Modbus against pymodbus's own server, and Espec against its replies."""

import asyncio
import socket
import threading
from contextlib import contextmanager

import pytest
from pymodbus import FramerType
from pymodbus.server import ModbusTcpServer
from pymodbus.simulator import DataType, SimData, SimDevice

from circiso.errors import BenchError, LinkError
from circiso.instruments.driver import Context, build_driver
from circiso.instruments.links.link import links_of
from circiso.instruments.links.ports import Ports
from circiso.instruments.tape import Recorder
from tests.engine.chambers import chamber_specs

# The words are worked out by hand: −40.0 at one decimal is FE70, and −40.5 is the float C222 0000.
F4 = {100: 0xFE70, 101: 0, 200: 0, 300: 230, 602: 0xFD12, 603: 1750, 606: 1, 608: 0, 901: 1}
F4T = {2820: 0, 2821: 0xC222, 2782: 0, 2783: 0x41BC, 6730: 15, 14080: 30, 2730: 62, 2814: 10}
F4T |= {2774: 0, 2775: 0xC296, 2776: 0, 2777: 0x432F, 1356: 61, 16594: 62}
TRM = {0: 0, 2: 230, 7: 0, 0x202: 1, 0x300: 0xFD12, 0x301: 1750, 0x1009: 0xC222, 0x100A: 0}
TRM10_NAME = {0x1000: 0xD2D0, 0x1001: 0xCC31, 0x1002: 0x3020, 0x1003: 0x2020}


@contextmanager
def driver_at(port, folder, name, **keys):
    setup = chamber_specs(folder, name, bench={"chamber": keys}).setup()
    ports = Ports("@py", {"chamber": f"TCPIP0::127.0.0.1::{port}::SOCKET"})
    context = Context(setup.bench, setup.profiles, links_of(setup, ports, Recorder()), input)
    try:
        yield build_driver(setup.profiles["chamber"], context)
    finally:
        ports.close()


@contextmanager
def served(folder, name, registers, **keys):
    """The driver, and what it has written as (function, address, words)."""
    written, loop = [], asyncio.new_event_loop()

    async def note(function, start, address, count, held, new_values):
        written.extend([(function, address, list(new_values))] if new_values else [])

    async def start():
        data = [
            SimData(at, values=word, datatype=DataType.UINT16) for at, word in registers.items()
        ]
        device = SimDevice(id=keys.get("unit", 1), simdata=data, action=note)
        framer = FramerType.RTU if keys.get("framing") == "rtu" else FramerType.SOCKET
        server = ModbusTcpServer(device, framer=framer, address=("127.0.0.1", 0))
        await server.serve_forever(background=True)
        return server

    thread = threading.Thread(target=loop.run_forever)
    thread.start()
    try:
        server = asyncio.run_coroutine_threadsafe(start(), loop).result()
        try:
            port = server.transport.sockets[0].getsockname()[1]
            with driver_at(port, folder, name, **keys) as driver:
                yield driver, written
        finally:
            asyncio.run_coroutine_threadsafe(server.shutdown(), loop).result()
    finally:
        loop.call_soon_threadsafe(loop.stop)
        thread.join()
        loop.close()


@pytest.mark.parametrize(
    ("name", "registers", "keys", "measured_c", "set_c", "writes"),
    [
        ("watlow-f4", F4, {}, -40.0, -40.3, [(300, [0xFE6D])]),
        ("watlow-f4", F4 | {606: 2}, {"framing": "rtu"}, -4.0, -60, [(300, [0xE890])]),
        # −58 °F is −50 °C, and −60 °C is −76 °F.
        ("watlow-f4", F4 | {901: 0, 100: 0xFDBC}, {}, -50.0, -60, [(300, [0xFD08])]),
        ("watlow-f4t", F4T, {}, -40.5, -60, [(2782, [0, 0xC270]), (2730, [10])]),
        (
            "watlow-f4t",
            F4T | {2821: 0xC268, 2730: 10},
            {"framing": "rtu", "run_switch": {"register": 16594, "value": 63}},
            -50.0,
            -60,
            [(2782, [0, 0xC298]), (16594, [63])],
        ),
        ("owen-trm210", TRM, {}, -40.5, -40, [(2, [0xFE70]), (7, [1])]),
        (
            "owen-trm210",
            TRM | {0x202: 0},
            {"framing": "rtu", "unit": 16},
            -40.5,
            -60,
            [(2, [0xFFC4]), (7, [1])],
        ),
    ],
)
def test_negative_temperatures_both_ways(
    name, registers, keys, measured_c, set_c, writes, tmp_path
):
    with served(tmp_path, name, registers, **keys) as (driver, written):
        driver.identify()
        assert written == []
        assert driver.set_temperature(set_c) == pytest.approx(set_c)
        driver.start()
        driver.start()
        reading = driver.read()
        assert driver.limits_c()[0] < 0 < driver.limits_c()[1]
    assert (reading.measured_c, reading.running, reading.alarm) == (measured_c, True, "")
    assert written == [(16, *each) for each in writes]


@pytest.mark.parametrize(
    ("name", "registers", "code"),
    [
        ("watlow-f4", F4 | {101: 1}, "chamber_sensor"),
        ("watlow-f4", F4 | {100: 0x7FFF}, "chamber_sensor"),
        ("watlow-f4", F4 | {200: 2}, "chamber_busy"),
        ("watlow-f4", F4 | {608: 1}, "wrong_instrument"),
        ("watlow-f4", TRM, "setting_refused"),
        ("watlow-f4t", F4T | {2821: 0x7FC0}, "chamber_sensor"),
        ("watlow-f4t", F4T | {1356: 7}, "chamber_alarm"),
        ("watlow-f4t", F4T | {6730: 0}, "wrong_instrument"),
        ("owen-trm210", TRM | {0: 0x0001}, "chamber_sensor"),
        ("owen-trm210", TRM | {0: 0x8000}, "chamber_sensor"),
        ("owen-trm210", TRM | TRM10_NAME, "wrong_instrument"),
    ],
)
def test_a_controller_in_trouble_gives_no_temperature(name, registers, code, tmp_path):
    with served(tmp_path, name, registers) as (driver, written), pytest.raises(BenchError) as error:
        _ = driver.identify(), driver.read().require_sound()
    assert (error.value.code, written) == (code, [])


@contextmanager
def answering(replies):
    """A port that answers each message by the table, and all else with silence."""
    with socket.create_server(("127.0.0.1", 0)) as listener:

        def serve():
            with listener.accept()[0] as client:
                while message := client.recv(100):
                    client.sendall(replies.get(message, b""))

        thread = threading.Thread(target=serve, daemon=True)
        thread.start()
        yield listener.getsockname()[1]
        thread.join(5)


def test_an_rtu_frame_with_a_wrong_checksum_is_no_reading(tmp_path):
    request = bytes.fromhex("01 03 0064 0001 C5D5")
    for reply, words in (("01 03 02 FE70 F9C0", [0xFE70]), ("01 03 02 FE71 F9C0", None)):
        with (
            answering({request: bytes.fromhex(reply)}) as port,
            driver_at(port, tmp_path, "watlow-f4", framing="rtu") as driver,
        ):
            if words:
                assert driver._client.read(100) == words
            else:
                with pytest.raises(LinkError, match="Unreadable"):
                    driver._client.read(100)


@pytest.mark.parametrize(
    ("monitor", "running", "alarm"),
    [
        (b"-39.8,85,CONSTANT,0", True, ""),
        (b"-39.8,,CONSTANT,0", True, ""),
        (b"-39.8, STANDBY, 2", False, "7,12"),
        (b"OK:1,MON?\r\n-39.8,,RUN,0", False, ""),
    ],
)
def test_espec_is_understood_in_each_of_its_forms(monitor, running, alarm, tmp_path):
    replies = {b"TEMP?": b"-39.8,-40.0,140.0,-50.0", b"MON?": monitor, b"ALARM?": b"2,7,12"}
    replies[b"TEMP, S-60.0"] = b"NA:DATA OUT OF RANGE"
    replies = {b"1,%s\r\n" % key: reply + b"\r\n" for key, reply in replies.items()}
    with answering(replies) as port, driver_at(port, tmp_path, "espec", unit=1) as driver:
        reading = driver.read()
        assert (reading.measured_c, reading.set_point_c) == (-39.8, -40)
        assert (reading.running, reading.alarm, driver.limits_c()) == (running, alarm, (-50, 140))
        with pytest.raises(BenchError, match="DATA OUT OF RANGE"):
            driver.set_temperature(-60)
