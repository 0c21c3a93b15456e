"""Annex A for one isolation, term by term."""

from circiso.app import values
from circiso.app.values import Value
from circiso.core import standard
from circiso.core.arrays import finite_or_none, to_gamma
from circiso.core.budget import ErrorSources, annex_a
from circiso.record.document import Document


def budget(
    *,
    method: int,
    isolation_db: Value,
    load_vswr: Value,
    circulator_vswr: Value = standard.MAX_CIRCULATOR_VSWR,
) -> Document:
    """What `circiso budget --json` prints."""
    method = values.method(method)
    isolation_db = values.decibels("--isolation", isolation_db)
    load_vswr = values.vswr("--load-vswr", load_vswr)
    circulator_vswr = values.vswr("--circulator-vswr", circulator_vswr)
    sources = ErrorSources(circulator_gamma=to_gamma(circulator_vswr))
    computed = annex_a(method, isolation_db, to_gamma(load_vswr), sources)
    stated_db = standard.stated_error_db(method, isolation_db) or (None, None)
    return {
        "method": method,
        "isolation_db": isolation_db,
        "load_vswr": load_vswr,
        "circulator_vswr": circulator_vswr,
        "error_minus_db": finite_or_none(float(computed.minus_db)),
        "error_plus_db": finite_or_none(float(computed.plus_db)),
        "stated_minus_db": stated_db[0],
        "stated_plus_db": stated_db[1],
        "max_load_vswr": standard.max_load_vswr(method, isolation_db),
        "terms": {name: finite_or_none(float(term)) for name, term in computed.terms.items()},
    }
