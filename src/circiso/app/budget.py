"""The error at one isolation, term by term, and what would make it smaller."""

import os
from dataclasses import asdict, replace
from typing import Any, cast

from circiso.app import values
from circiso.app.values import Value
from circiso.core import standard
from circiso.core.arrays import finite_or_none, to_gamma
from circiso.core.uncertainty import advice
from circiso.core.uncertainty.annex_a import Budget, ErrorSources, annex_a
from circiso.record.document_types import BudgetDocument
from circiso.specs.units import NUMBER


def budget(
    *,
    method: int,
    isolation_db: Value,
    load_vswr: Value,
    circulator_vswr: Value = standard.MAX_CIRCULATOR_VSWR,
    bench: str | os.PathLike[str] | None = None,
    probability: Value = 0.95,
    target_db: Value | None = None,
) -> BudgetDocument:
    """Work out the error at one isolation, term by term.

    Args:
        method: 1 or 2.
        isolation_db: Of the device.
        load_vswr: Of the load on the free port.
        circulator_vswr: Of the device.
        bench: A bench file, for the analyser's own figures.
        probability: Of the load-corrected error, from 0.95 to 0.9999.
        target_db: A wanted error; `options` then says what would reach it.

    Returns:
        What `circiso budget --json` prints.

    Raises:
        InputError: A file or a value cannot be used.
    """
    method = values.method(method)
    isolation_db = values.decibels("--isolation", isolation_db)
    load_vswr = values.vswr("--load-vswr", load_vswr)
    circulator_vswr = values.vswr("--circulator-vswr", circulator_vswr)
    probability = values.ranged("--probability", NUMBER.parse, probability, 0.95, 0.9999)
    sources = replace(_sources(bench), circulator_gamma=to_gamma(circulator_vswr))
    gamma = to_gamma(load_vswr)
    corrected = advice.corrected_budget(method, isolation_db, gamma, sources, probability)
    stated_db = standard.stated_error_db(method, isolation_db) or (None, None)
    options = []
    if target_db is not None:
        target_db = values.decibels("--target", target_db)
        options = advice.options(target_db, isolation_db, sources, probability)
    document = {
        "method": method,
        "isolation_db": isolation_db,
        "load_vswr": load_vswr,
        "circulator_vswr": circulator_vswr,
        **_budget_document(annex_a(method, isolation_db, gamma, sources)),
        "stated_minus_db": stated_db[0],
        "stated_plus_db": stated_db[1],
        "max_load_vswr": standard.max_load_vswr(method, isolation_db),
        "corrected": {"probability": probability, **_budget_document(corrected)},
        "target_db": target_db,
        "options": [asdict(option) for option in options],
    }
    return cast("BudgetDocument", document)


def _sources(bench: str | os.PathLike[str] | None) -> ErrorSources:
    if bench is None:
        return ErrorSources()
    from circiso.engine.planning.conditions import error_sources
    from circiso.specs.bench import Bench
    from circiso.specs.loading import load

    return error_sources(load(Bench, bench))


def _budget_document(computed: Budget) -> dict[str, Any]:
    shares = advice.variance_shares(computed)
    return {
        "error_minus_db": finite_or_none(computed.minus_db.item()),
        "error_plus_db": finite_or_none(computed.plus_db.item()),
        "terms": {name: finite_or_none(term.item()) for name, term in computed.terms.items()},
        "variance_shares": shares,
        "dominant": next(iter(shares)),
    }
