"""A pair's isolation with the characterised load taken out, and the device's three-port."""

from collections.abc import Sequence
from dataclasses import replace

from circiso.core.arrays import Complex, to_attenuation_db
from circiso.core.conditions import Conditions
from circiso.core.estimate import Estimate, Part
from circiso.core.estimators import correction
from circiso.core.known_load import KnownLoad
from circiso.core.result import Law, Term
from circiso.core.traces import PairTraces
from circiso.core.uncertainty.annex_a import Budget
from circiso.core.uncertainty.guard_band import IsolationError
from circiso.core.uncertainty.propagation import propagate

# The source and the law of each term of a propagated error.
_TERMS: dict[str, tuple[str, Law]] = {
    "sigma_transmission_db": ("analyser", "uniform"),
    "sigma_directivity_db": ("directivity", "disc"),
    "sigma_port_match_db": ("port_match", "disc"),
    "sigma_known_load_db": ("known_load", "normal"),
    "sigma_paths_db": ("paths", "normal"),
    "sigma_noise_db": ("noise", "normal"),
}


def three_port_of(group: Sequence[PairTraces], load: KnownLoad) -> Complex | None:
    """Method 1: the device's matrices, if the group has the whole two-port of all three pairs."""
    measured = [
        (each.pair.source, each.pair.target, matrix)
        for each in group
        if (matrix := correction.two_port(each)) is not None
    ]
    return correction.three_port(measured, load.gamma()[0]) if len(measured) == 3 else None


def load_corrected(
    traces: PairTraces,
    standard: Estimate,
    s: Complex | None,
    load: KnownLoad,
    conditions: Conditions,
) -> Estimate:
    """Method 1 takes the three-port `s`; method 2 needs none."""
    if s is None:
        gamma = load.gamma(traces.position_mm)
        found = correction.from_rotation(traces.transmission, gamma, conditions.sources)
    else:
        found = correction.from_three_port(s, traces, load.gamma()[0], conditions.sources)
    probability = conditions.corrected.probability
    budget = propagate(found, load.directivity, load.sigma, probability, load.freedom)
    value = to_attenuation_db(found.leakage)
    return with_own_error(replace(standard, basis="corrected", value=value), budget, budget)


def with_own_error(
    estimate: Estimate, error: Budget, at_limit: Budget, further: Sequence[Part] = ()
) -> Estimate:
    """A propagated error in place of the standard's. The other sources of doubt stay."""
    stated = estimate.stated
    assert isinstance(stated, IsolationError)
    own = Part(estimate.basis, at_limit.minus_db, at_limit.plus_db, random=True)
    assumed = stated.conditions.sources.assumed
    return replace(
        estimate,
        lower=estimate.value - error.plus_db,
        upper=estimate.value + error.minus_db,
        terms=tuple(
            Term(source, law, error.terms[name], source in assumed)
            for name, (source, law) in _TERMS.items()
            if name in error.terms
        ),
        stated=replace(
            stated, further=(own, *stated.further, *further), own=(error.minus_db, error.plus_db)
        ),
        findings=(),
        flags=None,
        extremes=None,
    )
