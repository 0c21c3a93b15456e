"""A scalar bench's through calibration and floor: measured once, kept raw, reused while fresh."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from circiso.core.arrays import Real, real, to_attenuation_db
from circiso.core.conformity import check_floor
from circiso.engine import prompts
from circiso.engine.rig import Rig
from circiso.errors import BenchError
from circiso.instruments.roles import Analyser, Sweep
from circiso.record.codec import pack, unpack
from circiso.record.run import now


@dataclass(frozen=True, eq=False)
class Calibration:
    taken_at: datetime
    sweep: Sweep
    instruments: tuple[str, ...]
    through: Real
    floor: Real


@dataclass(frozen=True)
class Shelf:
    """Where a calibration waits for the next device."""

    get: Callable[[], Calibration | None]
    put: Callable[[Calibration], None]


def calibrate(rig: Rig, analyser: Analyser, shelf: Shelf) -> Calibration:
    plan = rig.plan
    instruments = tuple(
        f"{each.identity} {each.address}"
        for each in rig.instruments()
        if each.role in ("analyser", "source", "matrix")
    )

    def reusable() -> bytes:
        kept = shelf.get()
        if kept is None or (kept.sweep, kept.instruments) != (plan.sweep, instruments):
            return b""
        age_s = (now() - kept.taken_at).total_seconds()
        return pack(kept) if 0.0 <= age_s < plan.setup.bench.analyser.calibration_life_s else b""

    # Through the tape, so that a replay gets the calibration that the run had.
    if kept := rig.tape.exchange("shelf", "calibration", b"", reusable):
        return unpack(kept, Calibration)
    matrix = plan.setup.bench.matrix
    channels = () if matrix is None else matrix.through
    if not channels:
        rig.ask(prompts.through(plan))
    floor, through = rig.attempt(lambda: _floor_and_through(rig, analyser, channels))
    for finding in check_floor(
        rig.frequency_hz, to_attenuation_db(floor / through), plan.conditions
    ):
        raise BenchError(finding.code, finding.text, finding.clause)
    moment = rig.tape.exchange("clock", "now", b"", lambda: now().isoformat().encode())
    taken_at = datetime.fromisoformat(moment.decode())
    calibration = Calibration(taken_at, plan.sweep, instruments, through, floor)
    shelf.put(calibration)
    return calibration


def _floor_and_through(
    rig: Rig, analyser: Analyser, channels: tuple[int, ...]
) -> tuple[Real, Real]:
    if rig.matrix is not None and channels:
        rig.matrix.route(channels)
    analyser.trigger()
    floor = real(np.abs(analyser.fetch("S21")))
    analyser.rf_on()
    analyser.trigger()
    through = real(np.abs(analyser.fetch("S21")))
    analyser.verify()
    if rig.matrix is not None and channels:
        rig.matrix.verify(channels)
    analyser.make_safe()
    return floor, through
