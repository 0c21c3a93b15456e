"""Sweeping without pause while a device is tuned by hand. Nothing is judged or stored."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np

from circiso.core.arrays import Real, Wave, real, to_attenuation_db
from circiso.core.limits import within
from circiso.core.quantities.vswr import vswr_of
from circiso.core.text import msg
from circiso.core.traces import Pair
from circiso.engine.measuring import prompts
from circiso.engine.measuring.calibration import Calibration, CalibrationCache, calibrate
from circiso.engine.measuring.rig import Rig
from circiso.engine.planning.plan import Plan, make_plan
from circiso.errors import InputError
from circiso.instruments.operator import Prompt
from circiso.instruments.roles.analyser import Analyser, AnalyserRole
from circiso.instruments.roles.matrix import MatrixRole


@dataclass(frozen=True, eq=False)
class Curves:
    """One pair in one sweep, with the load's echo in it. A scalar analyser gives isolation alone.

    The loss is that of the pair's forward direction, and the VSWR that of its source port.
    """

    pair: Pair
    isolation_db: Real
    loss_db: Real | None
    vswr: Real | None


@dataclass(frozen=True, eq=False)
class Tuned:
    """One sweep. Each margin is the worst of all curves, negative beyond the limit, and None
    where there is no reading."""

    frequency_hz: Real
    curves: tuple[Curves, ...]
    isolation_margin_db: float
    loss_margin_db: float | None
    vswr_margin: float | None

    @property
    def merit(self) -> tuple[bool, float]:
        """Of two sweeps the better keeps the other limits, and then isolates more."""
        others = (self.loss_margin_db, self.vswr_margin)
        return all((margin or 0.0) >= 0.0 for margin in others), self.isolation_margin_db


def tuning_plan(plan: Plan) -> Plan:
    """Three analyser ports stay as they are. Otherwise the fixed load, if any, is the truer one."""
    setup, bench = plan.setup, plan.setup.bench
    if plan.rf_off == "by_hand":
        raise InputError(msg("Tuning needs an analyser under remote control."))
    if setup.product.temperatures:
        setup = replace(setup, product=setup.product.at_room())
        plan = make_plan(setup)
    if plan.conditions.method == 2:
        changes = {"method": 1 if bench.fixed_load else 2, "connections": "each"}
        plan = make_plan(replace(setup, procedure=setup.procedure.model_copy(update=changes)))
    # A scalar bench's through calibration holds for one sweep only.
    averages = 1 if bench.analyser.is_vector else plan.sweep.averages
    return replace(plan, sweep=replace(plan.sweep, averages=averages))


def tuning_prompt(plan: Plan, serial: str, pairs: tuple[Pair, ...]) -> Prompt:
    """The connection for these pairs, which are one of the plan's acquisitions."""
    if plan.conditions.connections == "one":
        return prompts.connect_once(plan, serial)
    if plan.setup.bench.matrix is not None:
        return prompts.device(plan, serial)
    return prompts.connect(plan, serial, pairs[0], plan.load)


@contextmanager
def tuning(
    rig: Rig, serial: str, pairs: tuple[Pair, ...], cache: CalibrationCache
) -> Iterator[Iterator[Tuned]]:
    """Connect, and give sweep after sweep. Any exit leaves the bench safe, or notifies."""
    try:
        rig.attempt(rig.connect, reconnect=False)
        role = rig.role(AnalyserRole)
        assert role is not None
        calibration = None if role.driver.is_vector else calibrate(rig, role.driver, cache)
        rig.ask(tuning_prompt(rig.plan, serial, pairs))
        rig.begin_pair(pairs[0])
        yield _sweeps(rig, role.driver, pairs, calibration)
    finally:
        rig.make_safe()


def _sweeps(
    rig: Rig, analyser: Analyser, pairs: tuple[Pair, ...], calibration: Calibration | None
) -> Iterator[Tuned]:
    conditions, frequency_hz = rig.plan.conditions, rig.frequency_hz
    in_band = within(frequency_hz, *rig.plan.setup.product.band_hz)
    limit_db = conditions.limit_db(frequency_hz[in_band])
    most_loss_db, most_vswr = other_limits(rig.plan)
    gain = 10.0 ** (conditions.sources.adapter_loss_db / 20.0)
    scale = gain / (1.0 if calibration is None else calibration.through[in_band])
    # A switch's own reflections would be taken for the device's.
    reflects = rig.role(MatrixRole) is None

    def curves(pair: Pair, waves: dict[str, Wave]) -> Curves:
        i, j = (pair.source, pair.target) if conditions.connections == "one" else (1, 2)
        forward, back = waves.get(f"S{i}{j}"), waves.get(f"S{i}{i}") if reflects else None
        return Curves(
            pair,
            to_attenuation_db(waves[f"S{j}{i}"] * scale),
            None if forward is None else to_attenuation_db(forward * scale),
            None if back is None else vswr_of(real(np.abs(back * scale))),
        )

    wanted = [name for name in analyser.parameters if name != "S22" or "S33" in analyser.parameters]
    while True:
        analyser.trigger()
        waves: dict[str, Wave] = {name: analyser.fetch(name)[in_band] for name in wanted}
        rig.check_pair(pairs[0])
        rig.tape.take()  # no run keeps the transcript
        found = tuple(curves(pair, waves) for pair in pairs)
        yield Tuned(
            frequency_hz[in_band],
            found,
            min(float(np.nanmin(each.isolation_db - limit_db)) for each in found),
            _margin(most_loss_db, [each.loss_db for each in found]),
            _margin(most_vswr, [each.vswr for each in found]),
        )


def other_limits(plan: Plan) -> tuple[float, float]:
    """The product's limits on forward loss in dB and on VSWR, or else what it states of them."""
    rule, product = plan.setup.product.corrected, plan.setup.product
    return (
        rule.max_insertion_loss_db or product.insertion_loss_db,
        rule.max_vswr or product.max_vswr,
    )


def _margin(most: float, curves: list[Real | None]) -> float | None:
    known = [float(each.max()) for each in curves if each is not None]
    return most - max(known) if known else None
