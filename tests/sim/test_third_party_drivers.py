"""Drivers that others wrote against real analysers read the right trace from our simulators."""

from contextlib import closing, contextmanager

import numpy as np
import pytest

from circiso.app.station import simulate
from circiso.sim.world import Wiring
from tests.support import write_specs

# Their warnings are their own.
pytestmark = pytest.mark.filterwarnings("ignore")

# Within the range of every model that is driven here.
BAND_HZ, POINTS = (2e9, 2.6e9), 21
FREQUENCY_HZ = np.linspace(*BAND_HZ, POINTS)


@contextmanager
def analyser(folder, driver):
    """Its address, and the S21 that is between its ports."""
    bench = {"analyser": {"driver": driver}, "sliding_load": None, "simulation": {"noise": 0}}
    specs = write_specs(folder, {"method": 1}, bench, {"band": ["2 GHz", "2.6 GHz"]})
    with simulate(specs.setup(), None) as served:
        served.world.wiring = Wiring("device", 2, 1)
        yield (
            served.addresses["analyser"],
            served.world.two_port(FREQUENCY_HZ, np.zeros(1))[:, 1, 0],
        )
        # Only the one with which it starts: no command of theirs was refused.
        assert served.instruments["analyser"].errors == [(-113, "Undefined header")]


def test_qcodes_reads_a_planar(tmp_path):
    from qcodes.instrument_drivers.CopperMountain import CopperMountainM5180

    with (
        analyser(tmp_path, "planar") as (address, true),
        closing(CopperMountainM5180("vna", address, visalib="@py")) as vna,
    ):
        vna.write("SENS1:SWE:TYPE LIN")
        vna.start(BAND_HZ[0])
        vna.stop(BAND_HZ[1])
        vna.number_of_points(POINTS)
        size_db, phase = vna.s21()
    np.testing.assert_allclose(10 ** (size_db / 20) * np.exp(1j * phase), true, atol=1e-4)


def test_pymeasure_reads_an_ena(tmp_path):
    from pymeasure.instruments.agilent import AgilentE5062A

    with analyser(tmp_path, "keysight-ena") as (address, true):
        vna = AgilentE5062A(address, visa_library="@py", read_termination="\n")
        with closing(vna.adapter.connection):
            channel = vna.ch_1
            channel.sweep_type, channel.scan_points = "LIN", POINTS
            channel.start_frequency, channel.stop_frequency = BAND_HZ
            channel.tr_1.parameter, channel.trace_format = "S21", "POL"
            vna.trigger_source = "BUS"
            channel.trigger_initiate()
            vna.trigger_single()
            vna.wait_for_complete()
            frequency_hz, (real, imaginary) = channel.frequencies, channel.data
    np.testing.assert_allclose(frequency_hz, FREQUENCY_HZ)
    np.testing.assert_allclose(real + 1j * imaginary, true, atol=1e-4)


@pytest.mark.parametrize("driver", ["keysight-pna", "rs-znb"])
def test_scikit_rf_reads_a_pna_and_a_znb(driver, tmp_path):
    from skrf import Frequency
    from skrf.vi.vna import keysight, rohde_schwarz

    with analyser(tmp_path, driver) as (address, true):
        vna = (keysight.PNA if driver == "keysight-pna" else rohde_schwarz.ZVA)(address)
        with closing(vna._resource):
            vna.write("SENS1:SWE:TYPE LIN;:TRIG:SOUR IMM")
            vna.ch1.frequency = Frequency(*BAND_HZ, POINTS, unit="Hz")
            network = vna.ch1.get_sdata(2, 1)
            vna.wait_for_complete()
    np.testing.assert_allclose(network.f, FREQUENCY_HZ)
    np.testing.assert_allclose(network.s[:, 0, 0], true, atol=1e-4)
