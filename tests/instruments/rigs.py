"""Real drivers on three kinds of port: a simulator's, a written script, and a bare socket."""

import socket
import threading
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import cache
from importlib import import_module

import pytest

from circiso.app.station import simulate
from circiso.errors import BenchError
from circiso.instruments.driver import Context
from circiso.instruments.links.link import Link
from circiso.instruments.links.ports import Ports
from circiso.instruments.links.visa_port import VisaPort
from circiso.instruments.sweep import Sweep
from circiso.instruments.tape import Recorder
from circiso.sim.world import Wiring
from circiso.specs import loading
from circiso.specs.profile import LinkSettings, Profile
from tests.support import write_specs

PROFILES = {name: loading.load(Profile, name) for name in loading.bundled(Profile)}
SWEEP = Sweep(8.5e9, 11.5e9, 31, 0.0, 1000.0, 1)
# A count that every analyser offers.
POINTS = 101


def simulated(role):
    return [name for name, each in PROFILES.items() if each.role == role and each.simulator]


ANALYSERS, MOTORS = simulated("analyser"), simulated("sliding_load")
VNAS = [name for name in ANALYSERS if PROFILES[name].protocol == "scpi_vna"]


def build_driver(setup, role, port):
    """`port(role)` gives the VisaPort of the instrument, or of its companion."""

    @cache
    def link(role):
        crlf = setup.profiles[role].link.write_termination == "CRLF"
        timeout_s = setup.bench.remotes[role].timeout_s
        return Link(role, lambda: port(role), Recorder(), timeout_s, b"\r\n" if crlf else b"\n")

    module = import_module(f"circiso.instruments.drivers.{setup.profiles[role].protocol}")
    return module.build(Context(setup.bench, setup.profiles, link, pytest.fail))


def setup_with(folder, role, driver, simulation=None, **keys):
    bench = {role: {"driver": driver, **keys}, "simulation": simulation}
    return write_specs(folder, bench=bench).setup()


@dataclass
class Served:
    """A driver and what it talks to. `again()` is the next run's driver, on the same port."""

    driver: object
    again: object
    instrument: object = None
    world: object = None


@contextmanager
def connected(setup, role, addresses=None):
    ports = Ports(setup.bench.visa, addresses)

    def port(role):
        return ports.get(role, setup.bench.remotes[role], setup.profiles[role])

    try:
        yield Served(build_driver(setup, role, port), lambda: build_driver(setup, role, port))
    finally:
        ports.close()


@contextmanager
def served(setup, role, terminal=False):
    """The simulated analyser has a through between its ports."""
    with (
        simulate(setup, None, terminals=[role] * terminal) as bench,
        connected(setup, role, bench.addresses) as each,
    ):
        bench.world.wiring = Wiring("through")
        each.instrument, each.world = bench.instruments[role], bench.world
        yield each


def vna(folder, name, simulation=None, **keys):
    return served(setup_with(folder, "analyser", name, simulation, **keys), "analyser")


def start(driver, **changes):
    driver.make_safe()
    axis_hz = driver.configure(replace(SWEEP, **changes))
    driver.rf_on()
    driver.trigger()
    return axis_hz


def need_terminals():
    pytest.importorskip("termios", reason="pseudo-terminals are POSIX")


class ScriptedPort(VisaPort):
    """Each step is what must be written next and the reply to it, terminators included."""

    def __init__(self, steps):
        super().__init__("script", "@py", LinkSettings(), 1.0)
        self.steps, self._is_open = list(steps), False

    def open(self):
        was_open, self._is_open = self._is_open, True
        return not was_open

    def close(self):
        super().close()
        self._is_open = False

    def write(self, data):
        sent, reply = self.steps.pop(0) if self.steps else (None, b"")
        if data != sent:
            pytest.fail(f"the driver sent {data!r}, the script has {sent!r}")
        self._buffer += reply

    def _receive(self, *_):
        raise TimeoutError


@contextmanager
def scripted(setup, role, steps):
    """Fails on the first difference, and on any command or reply that is left over."""
    port = ScriptedPort(steps)
    yield build_driver(setup, role, lambda _: port)
    assert port.steps == []
    assert port.unread().strip() == b""


def lines(script, termination="\n", **blocks):
    """Steps from lines of `command` or `command -> reply`; a reply may name one of `blocks`."""
    steps = []
    for line in filter(None, map(str.strip, script.splitlines())):
        command, arrow, reply = line.partition(" -> ")
        answer = blocks.get(reply, reply.encode()) + termination.encode() if arrow else b""
        steps.append(((command + termination).encode(), answer))
    return steps


@contextmanager
def peer(*conversations):
    """A loopback server that gives its nth connection to the nth function. Yields its port."""
    threads = []

    def serve(conversation, client):
        with client, suppress(OSError):
            conversation(client)

    def accept():
        for conversation in conversations:
            threads.append(
                threading.Thread(target=serve, args=(conversation, listener.accept()[0]))
            )
            threads[-1].start()

    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.settimeout(30.0)
        acceptor = threading.Thread(target=accept)
        acceptor.start()
        yield listener.getsockname()[1]
        acceptor.join()
    for thread in threads:
        thread.join()


def answering(*replies):
    """A conversation: one reply to each line, then silence until the other side closes."""

    def conversation(client):
        with client.makefile("rb") as heard:
            for reply in replies:
                heard.readline()
                client.sendall(reply)
            heard.read()

    return conversation


@contextmanager
def link_to(address, timeout_s=20.0, stop=None, visa="@py"):
    port = VisaPort(address, visa, LinkSettings(), timeout_s)
    try:
        yield Link("analyser", lambda: port, Recorder(stop), timeout_s), port
    finally:
        port.close()


@contextmanager
def socket_link(*conversations, stop=None):
    with (
        peer(*conversations) as number,
        link_to(f"TCPIP0::127.0.0.1::{number}::SOCKET", stop=stop) as both,
    ):
        yield both


@contextmanager
def fault(code):
    """Expects a BenchError with this code."""
    with pytest.raises(BenchError) as caught:
        yield caught
    assert caught.value.code == code, str(caught.value)
