"""The contract of `circiso.plugin`, on the simulator of every bundled profile.

With CIRCISO_TEST_BENCH set to a bench file, it also runs on that bench's instruments, as the case
`hardware`: see docs/how-to/add-an-instrument.md.
"""

import os
from pathlib import Path

import pytest

from circiso.errors import InputError
from circiso.instruments.drivers.scpi_vna import ScpiVna
from circiso.plugin import ContractError, check_contract
from tests.engine.benches import switch, switched_specs
from tests.instruments.rigs import POINTS, simulated
from tests.support import write_specs

ROLES = ("analyser", "sliding_load", "bias", "matrix")
POSITIVE = switch({"current": "0.25 A"}, {"voltage": "12 V"})


def named_file(variable, default=None):
    """Resolved now, since each test runs in a folder of its own."""
    value = os.environ.get(variable) or default
    return Path(value).resolve() if value and os.path.isfile(value) else value


BENCH = named_file("CIRCISO_TEST_BENCH")
PRODUCT = named_file("CIRCISO_TEST_PRODUCT", "x-band")
PROCEDURE = named_file("CIRCISO_TEST_PROCEDURE", "method1")


def held(role, driver, folder):
    bench = {role: {"driver": driver}}
    if role in ("bias", "matrix"):
        specs = switched_specs(folder, bench=bench, product=POSITIVE)
    else:
        specs = write_specs(folder, {"points": POINTS}, bench)
    return check_contract(role, bench=specs.bench, product=specs.product, procedure=specs.procedure)


@pytest.mark.parametrize(("role", "driver"), [(r, d) for r in ROLES for d in simulated(r)])
def test_each_bundled_driver_keeps_the_contract(role, driver, tmp_path):
    assert len(held(role, driver, tmp_path)) >= 2


@pytest.mark.parametrize(
    ("step", "words"), [("make_safe", "RF stays off"), ("verify", "verify notices")]
)
def test_the_contract_catches_a_step_that_does_nothing(step, words, tmp_path, mocker):
    mocker.patch.object(
        ScpiVna, "_verified_axis_hz", lambda self: self._values("SENS1:FREQ:DATA?", POINTS)
    )
    mocker.patch.object(ScpiVna, step)
    with pytest.raises(ContractError, match=words):
        held("analyser", "planar", tmp_path)


if BENCH:

    @pytest.mark.timeout(900)
    @pytest.mark.parametrize("role", ROLES)
    def test_hardware(role):
        try:
            assert check_contract(role, bench=BENCH, product=PRODUCT, procedure=PROCEDURE)
        except InputError as error:
            if "no automatic instrument" not in str(error):
                raise
            pytest.skip(str(error))
