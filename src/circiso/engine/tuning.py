"""Sweeping without pause while a device is tuned by hand. It gets no verdict, and no run."""

from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from circiso.core.arrays import Complex, to_amplitude
from circiso.core.conditions import Conditions
from circiso.core.estimators.deembedding import without_fixture
from circiso.core.estimators.one_connection import traces_of_connection
from circiso.core.estimators.readings import readings_of
from circiso.core.evaluate import evaluate_pair, in_band_traces
from circiso.core.limits import ISOLATION, corrected_limits
from circiso.core.result import Outcome, Verdict
from circiso.core.text import msg
from circiso.core.traces import Pair, PairTraces
from circiso.engine.measuring import prompts
from circiso.engine.measuring.acquire import fetch_reflection
from circiso.engine.measuring.calibration import Calibration, CalibrationCache, calibrate
from circiso.engine.measuring.one_connection import fetch_matrix
from circiso.engine.measuring.rig import Rig
from circiso.engine.planning.plan import Plan, make_plan
from circiso.errors import InputError
from circiso.instruments.operator import Prompt
from circiso.instruments.roles.analyser import Analyser, AnalyserRole


@dataclass(frozen=True, eq=False)
class Tuned:
    """One sweep, with the load's echo in it: each line that has a limit, and by port the
    reflections over the band, if the analyser reads them."""

    lines: tuple[Outcome, ...]
    reflections: dict[int, Complex]

    @property
    def isolations(self) -> list[Outcome]:
        return [line for line in self.lines if line.quantity == ISOLATION]

    @property
    def is_sound(self) -> bool:
        """An open path reads as perfect isolation."""
        return all(line.verdict is not Verdict.ERROR for line in self.lines)

    def tightest(self, quantity: str) -> Outcome | None:
        """The quantity's line with the least margin; None without a sound reading."""
        own = [line for line in self.lines if line.quantity == quantity and self.is_sound]
        return min(own, key=_margin, default=None)

    @property
    def merit(self) -> tuple[bool, int, float]:
        """Of two sound sweeps the better breaks fewer of the other limits, then isolates more."""
        others = (line for line in self.lines if line.quantity != ISOLATION)
        broken = {line.quantity for line in others if _margin(line) < 0.0}
        return self.is_sound, -len(broken), min(map(_margin, self.isolations))


def _margin(line: Outcome) -> float:
    return line.worst.margin or 0.0


def centre_offset_hz(isolation: Outcome) -> float | None:
    """How far above the middle of the band the leakage is centred.

    The leaking power is fitted by a parabola, which neither ripple nor noise in a null moves.
    None if it has no dip within a band's width of the middle.
    """
    frequency_hz = isolation.frequency_hz
    if len(frequency_hz) < 3:
        return None
    width_hz, middle_hz = np.ptp(frequency_hz), frequency_hz[[0, -1]].mean()
    power = np.nan_to_num(to_amplitude(isolation.value) ** 2)
    curve, slope, _ = np.polyfit((frequency_hz - middle_hz) / width_hz, power, 2)
    return float(-slope / (2.0 * curve) * width_hz) if abs(slope) < 2.0 * curve else None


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
    sweep = replace(plan.sweep, averages=averages)
    return replace(plan, sweep=sweep, conditions=_for_one_sweep(plan))


def _for_one_sweep(plan: Plan) -> Conditions:
    """A short that stands still is a fixed load. A loss or a VSWR that the product states and
    does not limit is something to tune for too."""
    conditions, product = plan.conditions, plan.setup.product
    limited = {limit.quantity for limit in conditions.limits}
    stated = corrected_limits(product.band_hz, product.insertion_loss_db, product.max_vswr)
    return replace(
        conditions,
        method=1,
        load_gamma=conditions.whole_load_gamma,
        residual_gamma=0.0,
        limits=(*conditions.limits, *(each for each in stated if each.quantity not in limited)),
    )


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
        # Leaving this block waits for the sweep under way, so one thread at a time has the rig.
        with ThreadPoolExecutor(1, thread_name_prefix="sweep") as sweeper:
            sweep = partial(sweeper.submit, _sweep, rig, role.driver, pairs, calibration)
            yield _sweeps(sweep, rig.plan.conditions)
    finally:
        rig.make_safe()


def _sweeps(
    start: Callable[[], Future[list[PairTraces]]], conditions: Conditions
) -> Iterator[Tuned]:
    """Each is judged while the analyser makes the next."""
    coming = start()
    while True:
        traces, coming = coming.result(), start()
        yield _judged(traces, conditions)


def _sweep(
    rig: Rig, analyser: Analyser, pairs: tuple[Pair, ...], calibration: Calibration | None
) -> list[PairTraces]:
    analyser.trigger()
    traces = _fetch(rig, analyser, pairs, calibration)
    rig.check_pair(pairs[0])
    rig.tape.take()  # no run keeps the transcript
    return traces


def _fetch(
    rig: Rig, analyser: Analyser, pairs: tuple[Pair, ...], calibration: Calibration | None
) -> list[PairTraces]:
    plan = rig.plan
    if plan.conditions.connections == "one":
        s = fetch_matrix(analyser, len(plan.device_ports))[None]
        return traces_of_connection(
            pairs, plan.device_ports, rig.frequency_hz, s, None, plan.conditions.topology
        )
    forward = "S12" in analyser.parameters and not plan.conditions.topology.is_across(pairs[0])
    traces = PairTraces(
        pairs[0],
        rig.frequency_hz,
        analyser.fetch("S21")[None],
        forward=analyser.fetch("S12")[None] if forward else None,
        reflection=fetch_reflection(analyser),
    )
    if calibration is not None:
        traces = replace(traces, through=calibration.through, floor=calibration.floor)
    return [traces]


def _judged(traces: list[PairTraces], conditions: Conditions) -> Tuned:
    """Two pairs of one connection share a port, which counts once."""
    outcomes = (outcome for raw in traces for outcome in evaluate_pair(raw, conditions))
    lines = {(o.quantity, o.pair): o for o in outcomes if o.worst.margin is not None}
    reflections = {
        reading.pair.source: np.asarray(reading.wave, dtype=complex)
        for raw in without_fixture(traces, conditions)[0]
        for reading in readings_of(in_band_traces(raw, conditions)[0], conditions, None)
        if reading.pair.is_reflection
    }
    return Tuned(tuple(lines.values()), dict(sorted(reflections.items())))
