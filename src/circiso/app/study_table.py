"""A study that was measured without circiso and typed into a table."""

from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

from circiso.app import values
from circiso.app.station import FilePath
from circiso.app.values import Value
from circiso.core.text import msg
from circiso.errors import InputError
from circiso.record.run import now
from circiso.specs import loading
from circiso.specs.bench import Bench
from circiso.specs.product import Product
from circiso.specs.units import parse_date
from circiso.studies.outcome import Outcome, analyse
from circiso.studies.statistics.gauge import POOL_ABOVE
from circiso.studies.study import Kind, Reading, Study
from circiso.studies.tables.reader import read_study
from circiso.studies.tables.titles import method_in


@dataclass(frozen=True)
class TableOptions:
    """What a table leaves unsaid, as the user gave it."""

    kind: Kind | None = None
    name: str | None = None
    method: int | None = None
    product: FilePath | None = None
    bench: FilePath | None = None
    limit: Value | None = None
    known: Value | None = None
    noise: Value | None = None
    day: date | str | None = None
    pool_above: float = POOL_ABOVE


def analyse_table(path: Path, options: TableOptions) -> Outcome:
    """Raises InputError, which names the file and what it lacks."""
    readings, sources = read_study(path)
    kind = options.kind or _kind(readings)
    if kind == "comparison" and not any(each.side for each in readings):
        # The columns of a wide table may have any two names.
        readings = [replace(each, side=each.operator, operator="") for each in readings]
    product = None if options.product is None else loading.load(Product, options.product)
    limit_db, known_db, noise_db = (
        None if value is None else values.decibels(f"--{name}", value)
        for name in ("limit", "known", "noise")
        for value in [getattr(options, name)]
    )
    if limit_db is None and product is not None:
        limit_db = max(product.levels_db)
    if known_db is not None and kind != "repeatability":
        raise InputError(msg("A known isolation belongs to a repeatability study."))
    day = now().date()
    if options.day is not None:
        day = values.parsed("--date", parse_date, str(options.day))
    method = None if options.method is None else values.method(options.method)
    study = Study(
        kind,
        options.name or path.stem,
        day,
        readings,
        limit_db=limit_db,
        known_db=known_db,
        noise_db=noise_db,
        pool_above=options.pool_above,
        dated=options.day is not None,
        sources=sources,
        bench=None if options.bench is None else loading.load(Bench, options.bench),
        product=product.name if product else None,
    )
    # A column of bare 1 and 2 may as well count two benches.
    methods = tuple(method_in(side) or method for side in study.sides)
    second = [e.error_db for e in readings if e.error_db and e.side == study.sides[-1]]
    stated_db = (max(e[0] for e in second), max(e[1] for e in second)) if second else None
    try:
        if kind != "comparison" and len(study.sides) > 1:
            raise InputError(msg("The readings are of several methods or benches. Keep one."))
        if kind == "rr" and study.operators == [""]:
            raise InputError(msg("No column of operators was found. Head it “Operator”."))
        return analyse(replace(study, methods=methods, error_at_limit_db=stated_db))
    except InputError as error:
        raise InputError(msg("{file}: {problem}", file=path, problem=error.text)) from None


def _kind(readings: list[Reading]) -> Kind:
    if len({each.side for each in readings}) > 1:
        return "comparison"
    alone = len({(each.device, each.operator) for each in readings}) == 1
    return "repeatability" if alone else "rr"
