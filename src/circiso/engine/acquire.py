"""One connected pair, from RF on to RF off. All of it is safe to repeat."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from circiso.core.arrays import Real, Wave, real, to_attenuation_db
from circiso.core.standard import without_adapter_loss_db
from circiso.core.traces import Pair, PairTraces
from circiso.engine.calibration import Calibration, require_fresh
from circiso.engine.events import SweepDone
from circiso.engine.rig import Rig
from circiso.engine.typed import read_by_eye, read_shorted_by_eye
from circiso.instruments.roles import Analyser
from circiso.record.run import BiasRecord, Measurement


def acquire(rig: Rig, pair: Pair, calibration: Calibration | None, *, last: bool) -> Measurement:
    """Measure a pair that is connected. Unless it is the `last`, the short then starts back."""
    if calibration is not None:
        require_fresh(rig, calibration)
    matrix = rig.plan.setup.bench.matrix
    channels = (matrix and matrix.channels(pair, rig.plan.load)) or ()
    if rig.matrix is not None:
        rig.matrix.route(channels)
    read_bias = _apply_bias(rig, pair)

    if rig.analyser is None:
        traces = read_by_eye(rig, pair, read_bias)
    else:
        traces = _sweep(rig, rig.analyser, pair, calibration, last, read_bias)
        # What was changed or reset during the sweeps is still so now.
        rig.analyser.verify()

    bias = read_bias()
    if rig.matrix is not None:
        rig.matrix.verify(channels)
    rig.switch_off()
    if calibration is None:
        return Measurement(traces, bias)
    traces = replace(traces, through=calibration.through, floor=calibration.floor)
    return Measurement(traces, bias, calibration.taken_at)


def acquire_shorted(rig: Rig, pair: Pair) -> Real:
    """The magnitudes of a pair that has a short on its free port, and so is a through path."""
    read_bias = _apply_bias(rig, pair)
    if rig.analyser is None:
        shorted = read_shorted_by_eye(rig, pair, read_bias)
    else:
        rig.analyser.rf_on()
        rig.analyser.trigger()
        shorted = real(np.abs(rig.analyser.fetch("S21")))
        rig.analyser.verify()
    rig.switch_off()
    return shorted


def _apply_bias(rig: Rig, pair: Pair) -> Callable[[], BiasRecord | None]:
    """Set the pair's state in the product's order (4.1.4). Returns the check that it holds."""
    supply, state = rig.bias, rig.plan.setup.product.state(pair.state)
    if supply is None or state is None:
        return lambda: None
    for level in state.sequence:
        supply.apply(level)
        rig.tape.sleep(level.soak_s)

    def read() -> BiasRecord:
        reading = supply.verify(state)
        return BiasRecord(reading.current_a, reading.voltage_v, state.soak_s)

    read()
    return read


def _sweep(
    rig: Rig,
    analyser: Analyser,
    pair: Pair,
    calibration: Calibration | None,
    last: bool,
    check_bias: Callable[[], object],
) -> PairTraces:
    short, count = rig.short, rig.plan.sweeps_per_pair
    position_mm: list[float] = []
    transmission: list[Wave] = []
    forward: list[Wave] = []
    if short is not None:
        short.start_move(0)
    analyser.rf_on()
    for index in range(count):
        if short is not None:
            position_mm.append(short.arrive())
        analyser.trigger()
        # The analyser holds its trace, so the short can move during the transfer.
        if short is not None and index + 1 < count:
            short.start_move(index + 1)
        elif short is not None and not last:
            short.start_return()
        transmission.append(analyser.fetch("S21"))
        # A joint that opens in between shows in the fit.
        if "S12" in analyser.parameters and index in (0, count - 1):
            forward.append(analyser.fetch("S12"))
        if index + 1 < count:
            check_bias()
        reading = transmission[-1] / (1.0 if calibration is None else calibration.through)
        loss_db = rig.plan.conditions.sources.adapter_loss_db
        attenuation_db = without_adapter_loss_db(to_attenuation_db(reading), loss_db)
        rig.observe(SweepDone(pair, index + 1, rig.frequency_hz, attenuation_db))
    reflection = None
    if {"S11", "S22"} <= set(analyser.parameters):
        reflection = np.stack([analyser.fetch("S11"), analyser.fetch("S22")])
    return PairTraces(
        pair,
        rig.frequency_hz,
        np.stack(transmission),
        position_mm=real(position_mm) if position_mm else None,
        forward=np.stack(forward) if forward else None,
        reflection=reflection,
    )
