"""A verification belongs to the instrument whose serial number the bench file gives."""

import pytest

from circiso.sim.instruments.planar import Planar
from tests.support import codes, write_specs


@pytest.mark.parametrize(("stated", "differs"), [(None, False), ("1701", False), ("1702", True)])
def test_another_serial_number_is_remarked_on(tmp_path, mocker, stated, differs):
    mocker.patch.object(Planar, "identity", "Planar, C1220, 1701, 20.1/1")
    specs = write_specs(tmp_path, {"method": 1}, {"analyser": {"serial": stated}})
    assert ("serial_differs" in codes(specs.measure()[0])) == differs
