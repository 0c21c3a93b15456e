"""A bench's fixture, from its Touchstone files."""

from circiso.core.fixture import Arm, Fixture
from circiso.core.text import msg
from circiso.core.topology import Topology
from circiso.errors import InputError
from circiso.files.formats.touchstone import read_touchstone
from circiso.specs.bench import Bench


def read_fixture(bench: Bench, topology: Topology) -> Fixture | None:
    """None if the bench has none. Raises InputError unless each port has its two-port."""
    if (spec := bench.fixture) is None:
        return None
    if tuple(sorted(spec.ports)) != topology.ports:
        text = msg(
            "Bench {bench}: the fixture has files for ports {given}, and the device has "
            "ports {ports}.",
            bench=bench.name,
            given=", ".join(map(str, sorted(spec.ports))) or "—",
            ports=", ".join(map(str, topology.ports)),
        )
        raise InputError(text)
    arms = []
    for port in topology.ports:
        network = read_touchstone(spec.path(port))
        if network.s.shape[1] != 2:
            raise InputError(
                msg("{file}: a fixture's arm must be a two-port.", file=spec.path(port))
            )
        arms.append(Arm(spec.ports[port], network.frequency_hz, network.s))
    return Fixture(tuple(arms), spec.reflection_error, spec.loss_error_db)
