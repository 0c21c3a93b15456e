"""What the engine relies on from every bias supply and every switch matrix.

With CIRCISO_TEST_BENCH set to a bench file, each test also runs on that bench's instruments, as
the case `hardware`: see docs/switching.md.
"""

import pytest

from circiso.errors import BenchError
from circiso.specs.setup import load_setup
from tests.engine.benches import switch, switched_specs
from tests.instruments.rigs import identified, simulated
from tests.instruments.test_contracts import BENCH, HARDWARE, PROCEDURE, PRODUCT

POSITIVE = switch({"current": "0.25 A"}, {"voltage": "12 V"})


def instrument(role, name, folder):
    if name == "hardware":
        setup = load_setup(PROCEDURE, BENCH, PRODUCT, characterized=False)
        if role not in setup.bench.remotes or (role == "bias" and not setup.product.states):
            pytest.skip(f"the bench and the product make no use of a {role}")
    else:
        setup = switched_specs(folder, bench={role: {"driver": name}}, product=POSITIVE).setup()
    yield from identified(setup, role)


@pytest.fixture(params=simulated("bias") + HARDWARE)
def supply(request, tmp_path):
    yield from instrument("bias", request.param, tmp_path)


@pytest.fixture(params=simulated("matrix") + HARDWARE)
def matrix(request, tmp_path):
    yield from instrument("matrix", request.param, tmp_path)


def test_a_supply_holds_each_state_until_the_next_run_switches_it_off(supply):
    driver = supply.driver
    assert [(each.role, bool(each.model)) for each in supply.identities] == [("bias", True)]
    for state in supply.setup.product.states:
        driver.make_safe()
        driver.apply(state)
        reading = driver.verify(state)
        name = "voltage_v" if state.current_a is None else "current_a"
        wanted = pytest.approx(getattr(state, name), rel=state.tolerance_percent / 100, abs=0.01)
        assert getattr(reading, name) == wanted
        following = supply.again()
        assert following.identify() == supply.identities
        following.make_safe()
        assert not (supply.world and supply.world.bias_a)
        with pytest.raises(BenchError):
            driver.verify(state)


def test_a_matrix_makes_each_route_and_knows_it_from_the_one_before(matrix):
    driver, spec = matrix.driver, matrix.setup.bench.matrix
    assert [(each.role, bool(each.model)) for each in matrix.identities] == [("matrix", True)]
    assert matrix.again().identify() == matrix.identities
    before = spec.through
    for route in spec.routes:
        driver.route(route.close)
        matrix.again().verify(route.close)
        if matrix.world:
            assert (matrix.world.wiring.source, matrix.world.wiring.target) == route.pair
        if before:
            with pytest.raises(BenchError):
                driver.verify(before)
        before = route.close
