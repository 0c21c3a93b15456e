"""A scalar bench's through calibration and floor: measured once, kept raw, reused while fresh."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from typing import Literal

import numpy as np

from circiso.core.arrays import Real, real, to_attenuation_db
from circiso.core.checks.conformity import check_floor
from circiso.core.text import frequency_text
from circiso.engine.measuring import prompts
from circiso.engine.measuring.rig import Rig
from circiso.errors import BenchError
from circiso.instruments.roles.analyser import Analyser
from circiso.instruments.roles.matrix import MatrixRole
from circiso.instruments.sweep import Sweep
from circiso.record.codec import pack, unpack
from circiso.record.run import now
from circiso.record.stored import Stored, stores
from circiso.record.stored_basics import Array
from circiso.store.facts import Fact

# A device that was begun with a valid calibration gets this long to be finished with it.
_GRACE_S = 3600.0


@dataclass(frozen=True, eq=False)
class Calibration:
    taken_at: datetime
    sweep: Sweep
    instruments: tuple[str, ...]
    # Magnitudes in √mW, with RF on and off.
    through: Real
    floor: Real

    @property
    def age_s(self) -> float:
        return (now() - self.taken_at).total_seconds()


@stores(Sweep)
class _StoredSweep(Stored):
    start_hz: float
    stop_hz: float
    points: int
    power_dbm: float
    if_bandwidth_hz: float
    averages: int
    parameters: tuple[Literal["S21", "S12", "S11", "S22"], ...]
    optional: tuple[Literal["S21", "S12", "S11", "S22"], ...] = ()


@stores(Calibration)
class _StoredCalibration(Stored):
    taken_at: datetime
    sweep: _StoredSweep
    instruments: tuple[str, ...]
    through: Array
    floor: Array


def calibration_fact(station: str, socket: int | None = None) -> Fact[Calibration]:
    """The through calibration that a station uses in a lot, for one socket if it has them."""
    return Fact(f"calibration {station}" + (f" socket {socket}" if socket else ""), Calibration)


@dataclass(frozen=True)
class CalibrationCache:
    """Keeps the last through calibration, so that the next device can reuse it while valid."""

    get: Callable[[], Calibration | None]
    put: Callable[[Calibration], None]


def calibrate(rig: Rig, analyser: Analyser, cache: CalibrationCache) -> Calibration:
    plan = rig.plan
    instruments = _instruments(rig)

    def reusable() -> bytes:
        kept = cache.get()
        if kept is None or (kept.sweep, kept.instruments) != (plan.sweep, instruments):
            return b""
        # A negative age means that the clock was set back, and the true one is unknown.
        fresh = 0.0 <= kept.age_s < plan.setup.bench.analyser.calibration_life_s
        return pack(kept) if fresh else b""

    # Through the tape, so that a replay gets the calibration that the run had. Stored
    # transcripts hold the channel's name.
    if kept := rig.tape.exchange("shelf", "calibration", b"", reusable):
        return unpack(kept, Calibration)
    matrix = plan.setup.bench.matrix
    channels = () if matrix is None else matrix.through_of(plan.socket)
    if not channels:
        rig.ask(prompts.through(plan))
        if matrix is not None and plan.socket is not None:
            channels = matrix.channels(plan.pairs[0], plan.load, plan.socket) or ()
    floor, through = rig.attempt(lambda: _floor_and_through(rig, analyser, channels))
    _require_through(rig, through)
    for finding in check_floor(
        rig.frequency_hz, to_attenuation_db(floor / through), plan.conditions
    ):
        raise BenchError.from_finding(finding)
    moment = rig.tape.exchange("clock", "now", b"", lambda: now().isoformat().encode())
    taken_at = datetime.fromisoformat(moment.decode())
    calibration = Calibration(taken_at, plan.sweep, instruments, through, floor)
    cache.put(calibration)
    return calibration


def require_fresh(rig: Rig, calibration: Calibration) -> None:
    """For each pair, since a prompt can wait for the operator all night."""
    life_s = rig.plan.setup.bench.analyser.calibration_life_s

    def expired() -> bytes:
        return b"1" * (calibration.age_s > life_s + _GRACE_S)

    if rig.tape.exchange("clock", "calibration expired?", b"", expired):
        raise BenchError.of("calibration_expired")


def _instruments(rig: Rig) -> tuple[str, ...]:
    """Who they are, where, and how their profiles set them: another input is another detector."""
    setup = rig.plan.setup
    said = {each.role: f"{each.identity} {each.address}" for each in rig.instruments()}
    return tuple(
        f"{said[role]} {profile.commands}"
        for role, profile in setup.profiles.items()
        if role in ("analyser", "source", "matrix")
    )


def _require_through(rig: Rig, through: Real) -> None:
    """A device left in place is far above the floor too, and would spoil a whole lot."""
    loss_db = rig.plan.sweep.power_dbm + to_attenuation_db(through)
    allowed_db = rig.plan.setup.bench.analyser.max_through_loss_db
    if loss_db.max() > allowed_db:
        raise BenchError.of(
            "through_too_lossy",
            loss_db=float(loss_db.max()),
            frequency=frequency_text(float(rig.frequency_hz[loss_db.argmax()])),
            allowed_db=allowed_db,
        )


def _floor_and_through(
    rig: Rig, analyser: Analyser, channels: tuple[int, ...]
) -> tuple[Real, Real]:
    matrix = rig.role(MatrixRole) if channels else None
    if matrix is not None:
        matrix.driver.route(channels)
    analyser.trigger()
    floor = real(np.abs(analyser.fetch("S21")))
    analyser.rf_on()
    analyser.trigger()
    through = real(np.abs(analyser.fetch("S21")))
    analyser.verify()
    if matrix is not None:
        matrix.driver.verify(channels)
    analyser.make_safe()
    return floor, through
