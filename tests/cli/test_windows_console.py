"""Ctrl-C, Ctrl-Break and a closed window, delivered as Windows delivers them."""

import os
import subprocess
import sys
import time
from pathlib import Path

import pytest

from circiso.app.station import simulate
from circiso.sim.world import Wiring
from tests.support import start_cli, write_specs

pytestmark = pytest.mark.skipif(sys.platform != "win32", reason="needs a Windows console")

EVENTS = {"Ctrl-C": 0, "Ctrl-Break": 1, "close": 2}
ENDED_BY_WINDOWS = 99
# Windows starts a thread at CtrlRoutine, and after a closed window ends the process at its return.
WITH_AN_EVENT = f"""
import ctypes, os, pathlib, threading, time
from circiso.cli.main import main

def deliver(order=pathlib.Path("event")):
    while not order.exists():
        time.sleep(0.02)
    event = int(order.read_text())
    ctypes.WinDLL("kernelbase").CtrlRoutine(event)
    if event == 2:
        os._exit({ENDED_BY_WINDOWS})

threading.Thread(target=deliver, daemon=True).start()
main()
"""
PIPES = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}


def deliver(name):
    Path("draft").write_text(str(EVENTS[name]))
    os.replace("draft", "event")


def read_until(program, words):
    said = b""
    while words not in said:
        said += (more := program.stdout.read1())
        assert more, said


@pytest.fixture
def bench(tmp_path):
    """Served from this process, with sweeps so slow that RF is on for long."""
    slow = {"sliding_load": None, "simulation": {"realtime": True, "sweep_time": "1 s"}}
    with simulate(write_specs(tmp_path / "served", {"method": 1}, slow).setup(), None) as served:
        real = {"analyser": {"address": served.addresses["analyser"]}, "sliding_load": None}
        served.specs = write_specs(tmp_path / "real", {"method": 1}, real)
        served.world.rewire(Wiring("through").retyped("2-1 fixed"))
        yield served


@pytest.mark.parametrize("event", EVENTS)
@pytest.mark.parametrize("moment", ["prompt", "sweep"])
def test_a_run_ends_with_rf_off(bench, event, moment):
    arguments = ["run", *bench.specs.arguments, "--serial", "A001"]
    with start_cli(*arguments, entry=("-c", WITH_AN_EVENT), **PIPES) as program:
        try:
            read_until(program, b"Enter")
            if moment == "prompt":
                bench.world.rf_on = True
            else:
                program.stdin.write(b"\n")
                program.stdin.flush()
            while not bench.world.rf_on:
                assert program.poll() is None
                time.sleep(0.01)
            deliver(event)
            assert (program.wait(60), bench.world.rf_on) == (130, False)
        finally:
            program.kill()


@pytest.mark.parametrize("event", EVENTS)
def test_the_page_s_server_ends_in_order(event):
    arguments = ["serve", "--bench", "sim-vector", "--port", "0", "--no-browser"]
    with start_cli(*arguments, entry=("-c", WITH_AN_EVENT), **PIPES) as program:
        try:
            read_until(program, b"stops the server")
            deliver(event)
            assert program.wait(60) == 130
            assert b"Traceback" not in program.stdout.read()
        finally:
            program.kill()
