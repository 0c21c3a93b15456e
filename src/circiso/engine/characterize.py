"""One-port measurement of the bench's loads, each connected more than once."""

import random
from dataclasses import replace
from functools import partial
from typing import cast

import numpy as np

from circiso.core.arrays import Complex, Real, real, to_attenuation_db
from circiso.core.checks import conformity
from circiso.engine.events import Notice
from circiso.engine.measuring import prompts
from circiso.engine.measuring.rig import Rig
from circiso.engine.planning.known_load import model_of, why_not_corrected
from circiso.engine.planning.plan import Plan, make_plan
from circiso.engine.session import Session
from circiso.errors import BenchError, InputError, refuse_if_forbidden
from circiso.instruments.roles.analyser import AnalyserRole
from circiso.instruments.roles.sliding_load import SlidingLoadRole
from circiso.instruments.thermostat_plan import touch_soak_s
from circiso.record.run import now
from circiso.specs import characterization as file
from circiso.specs.characterization import Characterization, LoadReadings
from circiso.specs.sections.control import LoadKind
from circiso.specs.sections.equipment import MANUAL, role_text
from circiso.specs.sections.loads import SlidingLoad
from circiso.specs.setup import Setup

# A VSWR of 1.5: more than any load of the standard, less than an open flange.
_LARGEST_GAMMA = 0.2


def characterization_plan(setup: Setup) -> Plan:
    """The procedure gives the sweep. The product gives the band, and no limit to hold."""
    bench, short = setup.bench, setup.bench.sliding_load
    if (obstacle := why_not_corrected(bench)) is not None:
        raise InputError(obstacle)
    changes = {"method": 2 if short else 1, "points": max(setup.procedure.points, 3)}
    procedure = setup.procedure.model_copy(update=changes | {"connections": "each"})
    product = setup.product.at_room().model_copy(update={"states": ()})
    if bench.chamber is not None and setup.product.temperatures:
        chamber = bench.chamber.model_copy(update={"touch_soak_s": touch_soak_s(setup)})
        setup = replace(setup, bench=bench.model_copy(update={"chamber": chamber}))
    plan = make_plan(replace(setup, procedure=procedure, product=product))
    findings = [finding for finding in plan.findings if finding.code == "below_cutoff"]
    for role in ("analyser", "sliding_load", "fixed_load"):
        if (each := getattr(bench, role)) is not None and each.verified_until is not None:
            findings += conformity.check_verification(
                role_text(role), each.verified_until, now().date()
            )
    refuse_if_forbidden(findings)
    sweep = replace(plan.sweep, parameters=("S11",), optional=())
    return replace(plan, sweep=sweep, position_mm=_positions_mm(short) if short else ())


def _positions_mm(short: SlidingLoad) -> tuple[float, ...]:
    """Over the whole travel, unevenly, so that they alias at no frequency."""
    low_mm, high_mm = short.travel_mm
    low_mm += min(short.approach_mm, (high_mm - low_mm) / 2.0)
    steps = 15 if short.driver == MANUAL else 23
    chance = random.Random(0)
    shares = [0.0, *((step + chance.uniform(-0.45, 0.45)) / steps for step in range(1, steps)), 1.0]
    return tuple(min(round(low_mm + share * (high_mm - low_mm), 4), high_mm) for share in shares)


def characterize(session: Session, operator: str | None) -> Characterization:
    """Measure the loads. Raises BenchError on a fault, or for readings that are not a load's."""
    session.await_hands(look=True)
    rig, bench = session.rig(), session.plan.setup.bench
    try:
        rig.attempt(rig.connect, reconnect=False)
        for finding in rig.take_notes():
            rig.observe(Notice(finding))
        load, short = bench.fixed_load, bench.sliding_load
        fixed = _read(rig, "fixed", load.serial, None) if load else None
        sliding = _read(rig, "sliding", short.serial, short.cutoff_hz) if short else None
    finally:
        unsafe = rig.make_safe()
    for finding in unsafe:
        raise BenchError.from_finding(finding)
    analyser = next(each for each in rig.instruments() if each.role == "analyser")
    known = Characterization(
        format=file.FORMAT,
        version=file.VERSION,
        measured_at=now(),
        bench=bench.name,
        analyser=analyser.identity or "",
        operator=operator,
        simulated=bench.simulated or analyser.is_simulator,
        served_at=bench.analyser.address if analyser.is_simulator > bench.simulated else None,
        directivity=bench.analyser.directivity,
        frequency_hz=rig.frequency_hz.tolist(),
        fixed_load=fixed,
        sliding_load=sliding,
    )
    if sliding is not None:
        _require_rotation(known, sliding)
    return known


def _read(rig: Rig, load: LoadKind, serial: str | None, cutoff_hz: float | None) -> LoadReadings:
    count, passes = file.CONNECTIONS[load], []
    for number in range(1, count + 1):
        if (short := rig.role(SlidingLoadRole)) is not None:
            rig.attempt(short.start_return)
        rig.ask(prompts.reflect(rig.plan, load, number, count))
        passes.append(rig.attempt(partial(_one_pass, rig, load)))
        if np.abs(passes[-1][1]).max() > _LARGEST_GAMMA:
            raise BenchError.of("not_a_load", loss_db=float(to_attenuation_db(passes[-1][1]).min()))
    return summarised(passes, serial, cutoff_hz)


def summarised(
    passes: list[tuple[Real, Complex]], serial: str | None, cutoff_hz: float | None
) -> LoadReadings:
    """From the positions and the readings of each connection."""
    position_mm, gamma = (np.stack(part) for part in zip(*passes, strict=True))
    mean = gamma.mean(axis=0)
    # A run's result moves with the mean over the positions, and has one connection of its own.
    variance = gamma.mean(axis=1).var(axis=0, ddof=1).mean() / 2.0
    return LoadReadings(
        serial=serial,
        cutoff_hz=cutoff_hz,
        repeatability=float(np.sqrt(gamma.var(axis=0, ddof=1).mean())),
        uncertainty=float(np.sqrt(variance * (1.0 + 1.0 / len(passes)))),
        position_mm=position_mm.mean(axis=0).tolist(),
        real=mean.real.round(8).tolist(),
        imag=mean.imag.round(8).tolist(),
    )


def _one_pass(rig: Rig, load: LoadKind) -> tuple[Real, Complex]:
    analyser = cast("AnalyserRole", rig.role(AnalyserRole)).driver
    short = rig.role(SlidingLoadRole) if load == "sliding" else None
    position_mm, gamma = [], []
    analyser.rf_on()
    for index in range(len(rig.plan.position_mm) if short else 1):
        if short is not None:
            short.start_move(index)
            position_mm.append(short.arrive())
        analyser.trigger()
        gamma.append(analyser.fetch("S11"))
    analyser.verify()
    rig.switch_off()
    return real(position_mm), np.stack(gamma)


def _require_rotation(known: Characterization, readings: LoadReadings) -> None:
    load = model_of(known, readings)
    missed = np.abs(load.gamma(real(readings.position_mm)) - readings.gamma).mean(axis=0)
    radius = np.abs(load.terms[1])
    if np.median(radius) < 0.002 or np.mean(missed > 0.1 * radius) > 0.1:
        raise BenchError.of("not_rotating.load")
