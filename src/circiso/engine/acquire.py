"""One connected pair, from RF on to RF off. All of it is safe to repeat."""

from dataclasses import replace

import numpy as np

from circiso.core.arrays import Wave, real, to_attenuation_db
from circiso.core.standard import without_adapter_loss_db
from circiso.core.traces import Pair, PairTraces
from circiso.engine.calibration import Calibration, require_fresh
from circiso.engine.events import SweepDone
from circiso.engine.rig import Rig
from circiso.engine.typed import read_by_eye
from circiso.instruments.roles import Analyser
from circiso.record.run import BiasRecord, Measurement


def acquire(rig: Rig, pair: Pair, calibration: Calibration | None, *, last: bool) -> Measurement:
    if calibration is not None:
        require_fresh(rig, calibration)
    plan = rig.plan
    matrix = plan.setup.bench.matrix
    channels = (matrix and matrix.channels(pair, plan.load)) or ()
    state = plan.setup.product.state(pair.state)
    if rig.matrix is not None:
        rig.matrix.route(channels)
    if rig.bias is not None and state is not None:
        rig.bias.apply(state)
        rig.tape.sleep(state.soak_s)
        rig.bias.verify(state)

    if rig.analyser is None:
        traces = read_by_eye(rig, pair)
    else:
        traces = _sweep(rig, rig.analyser, pair, calibration, last)
        # What was changed or reset during the sweeps is still so now.
        rig.analyser.verify()

    bias = None
    if rig.bias is not None and state is not None:
        reading = rig.bias.verify(state)
        bias = BiasRecord(reading.current_a, reading.voltage_v, state.soak_s)
    if rig.matrix is not None:
        rig.matrix.verify(channels)
    rig.switch_off()
    if calibration is None:
        return Measurement(traces, bias)
    traces = replace(traces, through=calibration.through, floor=calibration.floor)
    return Measurement(traces, bias, calibration.taken_at)


def _sweep(
    rig: Rig, analyser: Analyser, pair: Pair, calibration: Calibration | None, last: bool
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
        if analyser.is_vector and index in (0, count - 1):
            forward.append(analyser.fetch("S12"))
        reading = transmission[-1] / (1.0 if calibration is None else calibration.through)
        loss_db = rig.plan.conditions.sources.adapter_loss_db
        attenuation_db = without_adapter_loss_db(to_attenuation_db(reading), loss_db)
        rig.observe(SweepDone(pair, index + 1, rig.frequency_hz, attenuation_db))
    reflection = None
    if analyser.is_vector and "S11" in rig.plan.sweep.parameters:
        reflection = np.stack([analyser.fetch("S11"), analyser.fetch("S22")])
    return PairTraces(
        pair,
        rig.frequency_hz,
        np.stack(transmission),
        position_mm=real(position_mm) if position_mm else None,
        forward=np.stack(forward) if forward else None,
        reflection=reflection,
    )
