"""One connected pair, from RF on to RF off. All of it is safe to repeat."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from circiso.core.arrays import Complex, Real, Wave, real, to_attenuation_db
from circiso.core.standard import without_adapter_loss_db
from circiso.core.traces import Pair, PairTraces
from circiso.engine.events import SweepDone
from circiso.engine.measuring.calibration import Calibration, require_fresh
from circiso.engine.measuring.rig import Rig
from circiso.engine.measuring.typed import read_by_eye, read_forward_by_eye, read_shorted_by_eye
from circiso.instruments.roles.analyser import Analyser, AnalyserRole
from circiso.instruments.roles.sliding_load import SlidingLoadRole
from circiso.record.run import Measurement


def acquire(rig: Rig, pair: Pair, calibration: Calibration | None, *, last: bool) -> Measurement:
    """Measure a pair that is connected. Unless it is the `last`, the short then starts back."""
    if calibration is not None:
        require_fresh(rig, calibration)
    analyser = rig.role(AnalyserRole)
    rig.begin_pair(pair)
    if analyser is None:
        traces = read_by_eye(rig, pair)
    else:
        traces = _sweep(rig, analyser.driver, pair, calibration, last)
    measured = Measurement(traces)
    if calibration is not None:
        traces = replace(traces, through=calibration.through, floor=calibration.floor)
        measured = Measurement(traces, calibrated_at=calibration.taken_at)
    return rig.end_pair(pair, measured)


def acquire_shorted(rig: Rig, pair: Pair) -> Real:
    """The magnitudes of a pair that has a short on its free port, and so is a through path."""
    analyser = rig.role(AnalyserRole)
    rig.begin_pair(pair)
    if analyser is None:
        shorted = read_shorted_by_eye(rig, pair)
    else:
        analyser.driver.trigger()
        shorted = real(np.abs(analyser.driver.fetch("S21")))
    rig.end_pair(pair, Measurement(PairTraces(pair, rig.frequency_hz, shorted[None])))
    return shorted


def acquire_forward(rig: Rig, pair: Pair, *, match: bool) -> PairTraces:
    """The pair's forward path, connected by itself. `match` asks for its input's reflection too."""
    analyser, path = rig.role(AnalyserRole), pair.opposite
    rig.begin_pair(path)
    if analyser is None:
        traces = read_forward_by_eye(rig, pair, match=match)
    else:
        analyser.driver.trigger()
        wave = analyser.driver.fetch("S21")
        traces = PairTraces(
            path, rig.frequency_hz, wave[None], reflection=fetch_reflection(analyser.driver)
        )
    return rig.end_pair(path, Measurement(traces)).traces


def fetch_reflection(analyser: Analyser) -> Complex | None:
    """A one-path analyser reads the first port alone."""
    if "S11" not in analyser.parameters:
        return None
    first = analyser.fetch("S11")
    return np.stack([first, analyser.fetch("S22") if "S22" in analyser.parameters else 0.0 * first])


def triggered_sweeps(
    rig: Rig, analyser: Analyser, pair: Pair, position_mm: list[float], *, last: bool
) -> Iterator[int]:
    """The index of each sweep, once it can be fetched. `position_mm` gets where the short stood."""
    short, count = rig.role(SlidingLoadRole), rig.plan.sweeps_per_pair
    if short is not None:
        short.start_move(0)
    for index in range(count):
        if short is not None:
            position_mm.append(short.arrive())
        analyser.trigger()
        if short is not None:
            short.move_on(index, last=last)
        yield index
        if index + 1 < count:
            rig.check_pair(pair)


def _sweep(
    rig: Rig, analyser: Analyser, pair: Pair, calibration: Calibration | None, last: bool
) -> PairTraces:
    count = rig.plan.sweeps_per_pair
    position_mm: list[float] = []
    transmission: list[Wave] = []
    forward: list[Wave] = []
    for index in triggered_sweeps(rig, analyser, pair, position_mm, last=last):
        transmission.append(analyser.fetch("S21"))
        # A joint that opens in between shows in the fit.
        across = rig.plan.conditions.topology.is_across(pair)
        if "S12" in analyser.parameters and not across and index in (0, count - 1):
            forward.append(analyser.fetch("S12"))
        reading = transmission[-1] / (1.0 if calibration is None else calibration.through)
        loss_db = rig.plan.conditions.sources.adapter_loss_db
        attenuation_db = without_adapter_loss_db(to_attenuation_db(reading), loss_db)
        rig.observe(SweepDone(pair, index + 1, rig.frequency_hz, attenuation_db))
    return PairTraces(
        pair,
        rig.frequency_hz,
        np.stack(transmission),
        position_mm=real(position_mm) if position_mm else None,
        forward=np.stack(forward) if forward else None,
        reflection=fetch_reflection(analyser),
    )
