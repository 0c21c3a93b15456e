"""The contract test: what the engine relies on from the driver of each role."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from circiso.app.station import FilePath, simulate
from circiso.core.arrays import Wave
from circiso.core.text import msg
from circiso.errors import BenchError, InputError
from circiso.instruments.driver import Context, Identity, build_driver
from circiso.instruments.links.link import links_of
from circiso.instruments.links.ports import Ports
from circiso.instruments.operator import Prompt
from circiso.instruments.roles.analyser import Analyser
from circiso.instruments.sweep import Sweep
from circiso.instruments.tape import Recorder
from circiso.sim.world import Wiring, World
from circiso.specs.profile import FOLDER
from circiso.specs.sections.equipment import MANUAL
from circiso.specs.setup import Setup, load_setup


class ContractError(AssertionError):
    """A driver did not do what its role needs. The text says what was expected."""


@dataclass(frozen=True)
class _Trial:
    """`next_run` builds another driver on the same port. Only a simulated bench has a `world`."""

    setup: Setup
    driver: Any
    identities: list[Identity]
    next_run: Callable[[], Any]
    world: World | None

    @property
    def sweep(self) -> Sweep:
        procedure = self.setup.procedure
        start_hz, stop_hz = self.setup.product.band_hz
        points, power_dbm = procedure.points, procedure.power_dbm
        return Sweep(start_hz, stop_hz, points, power_dbm, procedure.if_bandwidth_hz, averages=1)


def check_contract(
    role: str, *, bench: FilePath, product: FilePath = "x-band", procedure: FilePath = "method1"
) -> list[str]:
    """Test the driver that a bench file names for one role, on a simulator or on hardware.

    It switches RF on, drives the short over its whole travel, applies each of the product's
    states and switches every route. On hardware, connect a through between the analyser's ports.

    Args:
        role: `analyser`, `sliding_load`, `bias` or `matrix`.
        bench: A bench file with the driver and its address.
        product: Gives the band, and a supply's states.
        procedure: Gives the points, the power and the IF bandwidth.

    Returns:
        The names of the checks, all of which held.

    Raises:
        ContractError: A check did not hold.
        BenchError: The driver reported a fault.
        InputError: A file cannot be used, or the bench has no such instrument.
    """
    setup = load_setup(procedure, bench, product, characterized=False)
    if (
        role not in _CHECKS
        or role not in setup.profiles
        or setup.bench.remotes[role].driver == MANUAL
        or setup.profiles[role].protocol == FOLDER
    ):
        raise InputError(msg("The bench has no automatic instrument as {role}.", role=role))
    checks = (_names_itself_alike_each_time, *_CHECKS[role])
    for check in checks:
        with _trial(setup, role) as trial:
            check(trial)
    return [check.__name__.strip("_") for check in checks]


@contextmanager
def _trial(setup: Setup, role: str) -> Iterator[_Trial]:
    def no_operator(prompt: Prompt) -> str:
        raise ContractError(f"an automatic instrument asks nobody: {prompt.text}")

    with ExitStack() as stack:
        world, addresses = None, None
        if setup.bench.simulated:
            simulator = stack.enter_context(simulate(setup, None))
            world, addresses = simulator.world, simulator.addresses
            world.wiring = Wiring("through")
        ports = Ports(setup.bench.visa, addresses)
        stack.callback(ports.close)

        def next_run() -> Any:
            links = links_of(setup, ports, Recorder())
            context = Context(setup.bench, setup.profiles, links, no_operator)
            return build_driver(setup.profiles[role], context)

        driver = next_run()
        identities = driver.identify()  # a stranger gets no command
        stack.callback(driver.make_safe)
        driver.make_safe()
        _require([each.role for each in identities][:1] == [role], "its own identity comes first")
        yield _Trial(setup, driver, identities, next_run, world)


def _require(holds: object, expected: str) -> None:
    if not holds:
        raise ContractError(f"Expected: {expected}.")


def _require_fault(act: Callable[[], object], expected: str) -> None:
    try:
        act()
    except BenchError:
        return
    _require(False, expected)


def _names_itself_alike_each_time(trial: _Trial) -> None:
    _require(all(each.reply and each.model for each in trial.identities), "a reply and a model")
    _require(trial.next_run().identify() == trial.identities, "the same identity in the next run")


def _swept(driver: Analyser) -> Wave:
    driver.trigger()
    return driver.fetch("S21")


def _level_db(wave: Wave) -> float:
    return float(20.0 * np.log10(np.median(np.abs(wave))))


def _takes_one_sweep_after_another_with_rf_off(trial: _Trial) -> None:
    driver, sweep = trial.driver, trial.sweep
    named = [each.role for each in trial.identities]
    _require(not trial.setup.bench.analyser.source or "source" in named, "the source's identity")
    middle_hz = round((sweep.start_hz + sweep.stop_hz) / 2.0, -6)
    for each in (replace(sweep, stop_hz=middle_hz), replace(sweep, start_hz=middle_hz), sweep):
        driver.make_safe()
        axis_hz = driver.configure(each)
        # An analyser that offers only some counts of points takes the next one.
        planned_hz = np.linspace(each.start_hz, each.stop_hz, max(len(axis_hz), each.points))
        same = axis_hz.shape == planned_hz.shape and np.allclose(axis_hz, planned_hz, 1e-6, 0.0)
        _require(same, "configure returns the frequencies of the sweep")
        driver.verify()
    _require(not (trial.world and trial.world.rf_on), "RF stays off until rf_on")


def _holds_a_trace_until_a_trigger_brings_a_fresh_one(trial: _Trial) -> None:
    driver = trial.driver
    for averages in (1, 4):
        driver.make_safe()
        axis_hz = driver.configure(replace(trial.sweep, averages=averages))
        driver.rf_on()
        first = _swept(driver)
        _require(
            first.shape == axis_hz.shape and np.isfinite(first).all(), "a value for each point"
        )
        _require(
            np.iscomplexobj(first) == driver.is_vector, "complex values from a vector analyser"
        )
        _require(
            np.array_equal(driver.fetch("S21"), first), "the same trace until the next trigger"
        )
        second = _swept(driver)
        _require(
            not np.array_equal(second, first), "a new trace after a trigger; noise never repeats"
        )
        _require(abs(_level_db(second) - _level_db(first)) < 0.3, "two sweeps at the same level")
        driver.verify()


def _sees_the_through_and_lets_the_next_run_switch_rf_off(trial: _Trial) -> None:
    driver = trial.driver
    driver.configure(trial.sweep)
    floor = None if driver.is_vector else _swept(driver)
    driver.rf_on()
    through = _swept(driver)
    if floor is not None:
        _require(_level_db(through) - _level_db(floor) > 20.0, "a through 20 dB above the floor")
    else:
        _require(abs(_level_db(through)) < 3.0, "a through within 3 dB of no loss")
    if "S12" in driver.parameters:
        _require(abs(_level_db(through / driver.fetch("S12"))) < 0.5, "the same loss both ways")
    following = trial.next_run()
    following.identify()
    following.make_safe()
    _require(not (trial.world and trial.world.rf_on), "RF off after make_safe")
    _require_fault(driver.verify, "verify notices that RF was switched off")


def _go(trial: _Trial, driver: Any, target_mm: float) -> None:
    assert trial.setup.bench.sliding_load is not None
    driver.start_move(target_mm)
    miss_mm = abs(driver.wait() - target_mm)
    _require(miss_mm <= trial.setup.bench.sliding_load.tolerance_mm, f"a stop at {target_mm:g} mm")


def _reaches_both_ends_and_a_place_it_is_at_already(trial: _Trial) -> None:
    assert trial.setup.bench.sliding_load is not None
    low_mm, high_mm = trial.setup.bench.sliding_load.travel_mm
    between_mm = low_mm + (high_mm - low_mm) / 7.0
    trial.driver.prepare()
    for target_mm in (low_mm, between_mm, between_mm, high_mm, low_mm):
        _go(trial, trial.driver, target_mm)


def _lets_the_next_run_take_over_in_a_move(trial: _Trial) -> None:
    assert trial.setup.bench.sliding_load is not None
    low_mm, high_mm = trial.setup.bench.sliding_load.travel_mm
    trial.driver.prepare()
    trial.driver.start_move(high_mm)
    following = trial.next_run()
    _require(following.identify() == trial.identities, "the same identity while it moves")
    following.make_safe()
    following.prepare()
    _go(trial, following, low_mm)


def _holds_each_state_until_the_next_run_switches_it_off(trial: _Trial) -> None:
    driver = trial.driver
    _require(trial.setup.product.states, "a product with states to apply")
    for state in trial.setup.product.states:
        driver.make_safe()
        driver.apply(state)
        name = "voltage_v" if state.current_a is None else "current_a"
        wanted, found = getattr(state, name), getattr(driver.verify(state), name)
        allowed = max(abs(wanted) * state.tolerance_percent / 100.0, 0.01)
        _require(abs(found - wanted) <= allowed, f"a reading of {wanted:g} in state {state.name}")
        following = trial.next_run()
        following.identify()
        following.make_safe()
        _require(not (trial.world and trial.world.bias_a), "no current after make_safe")
        _require_fault(partial(driver.verify, state), "verify notices that the output is off")


def _makes_each_route_and_knows_it_from_the_one_before(trial: _Trial) -> None:
    driver, spec, world = trial.driver, trial.setup.bench.matrix, trial.world
    assert spec is not None
    before = spec.through
    for route in spec.routes:
        driver.route(route.close)
        trial.next_run().verify(route.close)
        made = world is None or (world.wiring.source, world.wiring.target) == route.pair
        _require(made, f"the route to pair {route.pair}")
        if before:
            _require_fault(partial(driver.verify, before), "verify notices another route")
        before = route.close


_CHECKS: dict[str, tuple[Callable[[_Trial], None], ...]] = {
    "analyser": (
        _takes_one_sweep_after_another_with_rf_off,
        _holds_a_trace_until_a_trigger_brings_a_fresh_one,
        _sees_the_through_and_lets_the_next_run_switch_rf_off,
    ),
    "sliding_load": (
        _reaches_both_ends_and_a_place_it_is_at_already,
        _lets_the_next_run_take_over_in_a_move,
    ),
    "bias": (_holds_each_state_until_the_next_run_switches_it_off,),
    "matrix": (_makes_each_route_and_knows_it_from_the_one_before,),
}
