"""A bench's characterization: whether a run may use it, and what it says of the load."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from circiso.core.arrays import Real, real, to_attenuation_db, to_vswr
from circiso.core.conditions import Conditions
from circiso.core.findings import Finding
from circiso.core.known_load import KnownLoad
from circiso.core.standard import LOAD_CLAUSE
from circiso.core.text import Text, band_text, msg
from circiso.specs.bench import Bench
from circiso.specs.characterization import CONNECTIONS, Characterization, LoadReadings
from circiso.specs.setup import Setup

_SECONDS_A_DAY = 86400.0


def model_of(known: Characterization, readings: LoadReadings) -> KnownLoad:
    """The load's reflection at any frequency and position, with its uncertainty."""
    frequency_hz, gamma = real(known.frequency_hz), readings.gamma
    uncertainty, freedom = _connection_scatter(known, readings)
    load = KnownLoad(
        known.measured_at,
        frequency_hz,
        gamma,
        np.full(len(frequency_hz), uncertainty),
        known.directivity,
        readings.cutoff_hz or 0.0,
        freedom=freedom,
    )
    if not readings.position_mm:
        return load
    position_mm = real(readings.position_mm)
    load = load.fitted(position_mm, gamma)
    # What the model misses differs from one position to the next, so a run averages it; four is
    # the fewest positions that a run may have.
    missed = (np.abs(load.gamma(position_mm) - gamma) ** 2).mean(axis=0) / 2.0
    return replace(load, sigma=np.sqrt(load.sigma**2 + missed / 4.0))


def _connection_scatter(known: Characterization, readings: LoadReadings) -> tuple[float, int]:
    """The uncertainty of the load's next connection, and its degrees of freedom.

    A joint's error is much the same at every frequency, so n connections give only 2·(n − 1)
    degrees of freedom. Both loads meet the same flange, and their scatters are pooled.
    """
    loads = {"fixed": known.fixed_load, "sliding": known.sliding_load}
    squares, freedom, own_count = 0.0, 0, 1
    for kind, load in loads.items():
        if load is not None:
            count = CONNECTIONS[kind]
            squares += 2 * (count - 1) * load.uncertainty**2 / (1.0 + 1.0 / count)
            freedom += 2 * (count - 1)
            own_count = count if load is readings else own_count
    return float(np.sqrt(squares / freedom * (1.0 + 1.0 / own_count))), freedom


def check_age(setup: Setup, today: date) -> list[Finding]:
    known = setup.characterization
    return [] if known is None else age_findings(known, setup.bench, today)


def last_day(known: Characterization, bench: Bench) -> date:
    """The last day on which it may be used."""
    return known.measured_at.date() + timedelta(bench.characterization_life_s // _SECONDS_A_DAY)


def age_findings(known: Characterization, bench: Bench, today: date) -> list[Finding]:
    """The refusal of a characterization that has outlived the bench's term for it."""
    measured = known.measured_at.date()
    life_days = bench.characterization_life_s / _SECONDS_A_DAY
    # A day's grace for a file from another time zone.
    if measured - timedelta(1) <= today <= last_day(known, bench):
        return []
    return [Finding.of("characterization_stale", measured=measured, days=life_days)]


def with_known_load(
    conditions: Conditions, setup: Setup, frequency_hz: Real
) -> tuple[Conditions, list[Finding]]:
    # On three analyser ports there is no load to know.
    if setup.characterization is None or (conditions.method, conditions.connections) == (1, "one"):
        return conditions, []
    if not conditions.topology.by_the_standard:
        return conditions, []
    states = [pair.state for pair in setup.product.each_pair()]
    return with_characterization(
        conditions, setup.characterization, setup.bench, frequency_hz, states
    )


def with_characterization(
    conditions: Conditions,
    known: Characterization,
    bench: Bench,
    frequency_hz: Real,
    states: Sequence[str | None],
) -> tuple[Conditions, list[Finding]]:
    """The conditions with the load as measured. `states` has the state of each pair."""
    # Points outside the band need none.
    ends_hz = np.clip(frequency_hz[[0, -1]], *(conditions.band_hz or (0.0, np.inf)))
    if not known.covers(ends_hz.tolist()):
        return conditions, [
            Finding.of(
                "characterization_band",
                covered=band_text(*known.band_hz),
                band=band_text(float(ends_hz[0]), float(ends_hz[-1])),
            )
        ]
    if (readings := known.readings_of(bench, conditions.method)) is None:
        return conditions, [Finding.of("characterization_mismatch")]
    load = model_of(known, readings).on(frequency_hz)
    conditions, findings = _as_measured(conditions, load)
    obstacle = why_not_corrected(bench)
    partial = any(states.count(state) < 3 for state in states)
    if obstacle is None and conditions.method == 1 and partial:
        obstacle = msg("Method 1 can be corrected only if all three pairs are measured.")
    if obstacle is None:
        return replace(conditions, known_load=load), findings
    return conditions, [*findings, Finding.of("not_corrected.cause", cause=obstacle)]


def why_not_corrected(bench: Bench) -> Text | None:
    if not bench.analyser.is_vector:
        return msg("A load is characterised and corrected for with a vector analyser.")
    if bench.fixture is not None:
        return msg("The load is not corrected for behind a fixture.")
    if bench.matrix is not None:
        return msg("Through a switch matrix each port sees a different load.")
    if bench.adapters.loss_db:
        return msg("The adapters must be inside the calibration, so that their phase is known.")
    return None


def _as_measured(conditions: Conditions, load: KnownLoad) -> tuple[Conditions, list[Finding]]:
    """A load that is provably worse than the bench file says counts with its measured value."""
    sizes = np.abs(load.terms[:2]).max(axis=1).tolist()
    names = ("load_gamma",) if conditions.method == 1 else ("residual_gamma", "load_gamma")
    findings = []
    for name, measured in zip(names, sizes, strict=True):
        stated = getattr(conditions, name)
        error_db = conditions.sources.analyser_error_db(to_attenuation_db(measured))
        least = measured * 10.0 ** (-error_db / 20.0) - 4.0 * load.sigma.max()
        # The directivity does not turn with the short.
        least -= load.directivity * (name == names[0])
        if least > stated:
            clause = LOAD_CLAUSE[conditions.method]
            findings.append(
                Finding.of(
                    "load_worse_than_stated",
                    measured=to_vswr(measured),
                    stated=to_vswr(stated),
                    clause=clause,
                )
            )
            conditions = replace(conditions, **{name: measured})
    return conditions, findings
