"""Software that a computer lacks, and a port that it does not have."""

import json
import subprocess
import sys

import pytest

from circiso.app.station import simulate
from circiso.instruments.links import pyvisa_internals
from tests.support import cli, start_cli, write_specs

NO_SUCH_PORT = "ASRL250::INSTR" if sys.platform == "win32" else "ASRL/nowhere/tty::INSTR"
WITHOUT_SERIAL_PORTS = """
import sys
class Broken:
    def find_spec(self, name, *_):
        if name == "serial.tools.list_ports":
            raise AttributeError("function 'CM_MapCrToWin32Err' not found")
sys.modules.pop("serial.tools.list_ports", None)
sys.meta_path.insert(0, Broken())
from circiso.cli.main import main
main()
"""


@pytest.fixture
def arguments(tmp_path):
    """For a run with an analyser that answers, and these changes to the bench."""
    with simulate(write_specs(tmp_path / "served").setup(), None) as served:

        def given(**changes):
            bench = {
                "analyser": {"address": served.addresses["analyser"]},
                "sliding_load": {"address": NO_SUCH_PORT},
            }
            specs = write_specs(tmp_path / "real", bench=bench | changes)
            return ["run", *specs.arguments, "--serial", "A001", "--json"]

        yield given


def faults(document):
    return {f["code"]: f["message"] for f in document["findings"] if f["severity"] == "fault"}


def test_missing_serial_support_is_named_and_neither_cable_nor_motor_is_blamed(arguments):
    entry = ("-c", WITHOUT_SERIAL_PORTS)
    with start_cli(*arguments(), entry=entry, stdout=subprocess.PIPE) as program:
        found = faults(json.loads(program.communicate()[0]))
    assert (program.returncode, list(found)) == (4, ["link_failed"])
    assert "CM_MapCrToWin32Err" in found["link_failed"]
    assert "cable" not in found["link_failed"]


def test_a_missing_vendor_visa_is_named(arguments):
    done = cli(*arguments(visa="no-such-visa.dll"))
    assert (done.status, list(faults(done.json))) == (4, ["link_failed"])
    assert "no-such-visa.dll" in faults(done.json)["link_failed"]


def test_a_motor_whose_port_never_opened_raises_no_alarm(arguments):
    done = cli(*arguments())
    assert (done.status, list(faults(done.json))) == (4, ["link_failed"])


@pytest.mark.parametrize("address", ["ASRL3::INSTR", "ASRLCOM3::INSTR", "asrlcom3::INSTR"])
def test_a_com_port_is_opened_by_its_number_on_windows(address, mocker):
    mocker.patch.object(pyvisa_internals.sys, "platform", "win32")
    assert pyvisa_internals.spelling_of(address) == "ASRL3::INSTR"
