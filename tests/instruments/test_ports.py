"""One circiso at a time on an instrument. Taking a lock connects to nothing."""

import subprocess
import tempfile
from contextlib import closing

import pytest

from circiso.app.station import simulate
from circiso.errors import InputError
from circiso.instruments.links.ports import Ports
from circiso.specs.sections.equipment import Remote
from tests.instruments.rigs import PROFILES, fault
from tests.support import cli, start_cli, write_specs

SOCKET = "TCPIP0::vna.invalid::5025::SOCKET"


@pytest.fixture(autouse=True)
def _own_lock_folder(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setenv("TMPDIR", str(tmp_path))


def holding(address, visa="@py", **keys):
    ports = Ports(visa)
    ports.get("analyser", Remote(driver="planar", address=address, **keys), PROFILES["planar"])
    return closing(ports)


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (SOCKET, SOCKET),
        (SOCKET, "TCPIP::VNA.invalid::5025::SOCKET"),
        (SOCKET, "TCPIP0::vna.invalid::hislip0::INSTR"),
        (SOCKET, "TCPIP0::vna.invalid::hislip0,4880::INSTR"),
        (SOCKET, "TCPIP0::vna.invalid::INSTR"),
        ("TCPIP0::localhost::5025::SOCKET", "TCPIP0::127.0.0.1::5025::SOCKET"),
        ("ASRL3::INSTR", "ASRLCOM3::INSTR"),
        ("GPIB::16", "GPIB0::16::INSTR"),
    ],
)
def test_two_spellings_of_one_instrument_exclude_each_other_until_it_is_closed(first, second):
    with holding(first), fault("instrument_busy") as caught:
        holding(second)
    assert second in str(caught.value)
    with holding(second):
        pass


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (SOCKET, "TCPIP0::vna.invalid::5026::SOCKET"),
        (SOCKET, "TCPIP0::other.invalid::5025::SOCKET"),
        ("TCPIP0::gate.invalid::gpib0,16::INSTR", "TCPIP0::gate.invalid::gpib0,17::INSTR"),
        ("ASRL3::INSTR", "ASRL4::INSTR"),
    ],
)
def test_different_instruments_have_different_locks(first, second, tmp_path):
    with holding(first), holding(second):
        assert len(list(tmp_path.glob("circiso-*.lock"))) == 2


@pytest.mark.parametrize("address", ["192.168.0.5", "COM3", "TCPIP0::vna.invalid::SOCKET"])
def test_what_is_not_a_visa_resource_is_bad_input(address):
    with pytest.raises(InputError, match=r"analyser\.address.*ASRL3::INSTR"):
        holding(address)


def test_a_vendor_visa_may_have_aliases():
    with holding("MyVna", "@ivi"), fault("instrument_busy"):
        holding("myvna", "@ivi")


def test_a_second_process_is_refused_sends_nothing_and_a_killed_one_leaves_no_lock(tmp_path):
    with simulate(write_specs(tmp_path / "served").setup(), None) as bench:
        addresses = {role: {"address": address} for role, address in bench.addresses.items()}
        specs = write_specs(tmp_path / "real", bench=addresses)
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
        with start_cli("run", *specs.arguments, "--serial", "A001", **pipes) as first:
            try:
                while b"Enter" not in (line := first.stdout.read1()):
                    assert line, "the first run ended before it asked for a connection"
                heard = bench.world.faults.messages
                second = cli("check", *specs.arguments[:5], "--json")
            finally:
                first.kill()
        assert (second.status, bench.world.faults.messages) == (4, heard)
        assert "instrument_busy" in second.codes
        assert cli("check", *specs.arguments[:5]).status == 0
