"""Which source dominates an error, and what would reach a wanted one."""

from dataclasses import dataclass

import numpy as np

from circiso.core.arrays import Real, real, to_gamma
from circiso.core.estimators.correction import nominal
from circiso.core.standard import max_load_vswr
from circiso.core.uncertainty.annex_a import Budget, ErrorSources, annex_a
from circiso.core.uncertainty.propagation import propagate

# A sliding load needs some swing; a fixed one cannot be had much better than this.
_BEST_VSWR = {1: 1.005, 2: 1.02}
_DIRECTIVITY_DB = range(30, 61)


@dataclass(frozen=True)
class Option:
    """The least that reaches the wanted error or, if nothing does, the best that can be had.

    `error_db` is the larger side. `directivity_db` is given for a load-corrected result.
    """

    method: int
    corrected: bool
    reaches: bool
    error_db: float | None
    load_vswr: float
    directivity_db: float | None = None


def variance_shares(budget: Budget) -> dict[str, float]:
    """Of a budget for one isolation, largest first."""
    term = {name: float(np.ravel(value)[0]) for name, value in budget.terms.items()}
    if "sigma_directivity_db" in term:
        names = {"analyser": "transmission", "load": "known_load"}
        parts = {
            source: term[f"sigma_{names.get(source, source)}_db"] ** 2
            for source in ("analyser", "directivity", "load", "noise")
        }
    elif "load_ratio" in term:
        load = term["sigma_load_plus_db"] ** 2
        parts = {"load": load, "analyser": term["sigma_analyser_db"] ** 2}
    else:
        weights = {extreme: term[f"weight_{extreme}"] ** 2 for extreme in ("min", "max")}
        parts = {
            "analyser": sum(w * term[f"sigma_analyser_{e}_db"] ** 2 for e, w in weights.items()),
            "mismatch": sum(weights.values()) * term["sigma_mismatch_db"] ** 2,
        }
    total = sum(parts.values())
    if np.isnan(total):
        return {"load": 1.0}  # its wave is larger than the leakage
    ranked = sorted(parts.items(), key=lambda part: -part[1])
    return {source: variance / (total or 1.0) for source, variance in ranked}


def corrected_budget(
    method: int,
    isolation_db: float,
    load_gamma: float,
    sources: ErrorSources,
    probability: float,
    directivity: float | None = None,
) -> Budget:
    """The error that a load-corrected result would have, for planning."""
    estimate = nominal(method, isolation_db, load_gamma, sources)
    directivity = sources.directivity if directivity is None else directivity
    return propagate(estimate, directivity, np.zeros(1), probability)


def options(
    wanted_db: float, isolation_db: float, sources: ErrorSources, probability: float
) -> list[Option]:
    """Annex A is stated for P = 0.95 alone, so a higher probability leaves the corrected two."""
    found = []
    for method in (1, 2):
        class_vswr = max_load_vswr(method, min(isolation_db, 30.0)) or _BEST_VSWR[method]
        vswrs = np.arange(class_vswr, _BEST_VSWR[method] - 1e-6, -0.001).round(3).tolist()
        budgets = [annex_a(method, isolation_db, to_gamma(vswr), sources) for vswr in vswrs]
        at, reaches, error_db = _first_within(budgets, wanted_db)
        if probability == 0.95:
            found.append(Option(method, False, reaches, error_db, vswrs[at]))
        gamma = to_gamma(class_vswr)
        budgets = [
            corrected_budget(method, isolation_db, gamma, sources, probability, 10.0 ** (-db / 20))
            for db in _DIRECTIVITY_DB
        ]
        at, reaches, error_db = _first_within(budgets, wanted_db)
        found.append(Option(method, True, reaches, error_db, class_vswr, _DIRECTIVITY_DB[at]))
    return found


def _first_within(budgets: list[Budget], wanted_db: float) -> tuple[int, bool, float | None]:
    errors_db: Real = real([np.maximum(each.minus_db, each.plus_db).item() for each in budgets])
    within = errors_db <= wanted_db
    at = int(within.argmax()) if within.any() else len(budgets) - 1
    return at, bool(within.any()), None if np.isnan(errors_db[at]) else float(errors_db[at])
