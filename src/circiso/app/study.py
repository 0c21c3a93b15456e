"""A study of the bench, typed or guided, with its files; and the Python function for it."""

import datetime
import json
import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, cast, get_args

from circiso.app import values
from circiso.app.authority.rights import as_user
from circiso.app.output import require_writable, write_file
from circiso.app.station import CallbackOperator, FilePath
from circiso.app.study_guide import Front, StudyOrder, find_study, guide
from circiso.app.study_table import TableOptions, analyse_table
from circiso.app.values import Value
from circiso.core.findings import Finding
from circiso.core.text import Text, msg
from circiso.engine.session import label
from circiso.errors import BenchError, InputError
from circiso.i18n import Language, system_language
from circiso.record.document import Document
from circiso.record.document_types import StudyDocument
from circiso.record.run import exit_status
from circiso.specs.setup import load_setup
from circiso.specs.units import NUMBER
from circiso.store.store import DEFAULT_LOCATION, Location, Store
from circiso.studies.design import Progress
from circiso.studies.document import progress_document, study_document
from circiso.studies.outcome import Outcome, analyse
from circiso.studies.readings import collect
from circiso.studies.statistics.gauge import POOL_ABOVE
from circiso.studies.study import Kind

_FOR_TABLES = ("method", "limit", "noise", "date")
_FOR_MEASURING = (
    "procedure", "against", "against_bench", "serials", "operators", "trials", "operator", "side",
    "temperature", "humidity", "pressure",
)  # fmt: skip


@dataclass(frozen=True)
class StudyRequest:
    """The arguments of `study`, which says what each means."""

    file: FilePath | None = None
    name: str | None = None
    kind: str | None = None
    procedure: FilePath | None = None
    bench: FilePath | None = None
    product: FilePath | None = None
    against: FilePath | None = None
    against_bench: FilePath | None = None
    serials: Sequence[str] | None = None
    operators: Sequence[str] | None = None
    trials: int | None = None
    known: Value | None = None
    operator: str | None = None
    side: int | None = None
    temperature: Value | None = None
    humidity: Value | None = None
    pressure: Value | None = None
    method: int | None = None
    limit: Value | None = None
    noise: Value | None = None
    date: datetime.date | str | None = None
    alpha: Value = POOL_ABOVE


@dataclass(frozen=True)
class Standing:
    """A study as far as it has come. It has an `outcome` only once it is complete."""

    outcome: Outcome | None
    progress: Progress | None = None
    stopped: BenchError | None = None

    @property
    def findings(self) -> tuple[Finding, ...]:
        return () if self.stopped is None else self.stopped.findings

    @property
    def exit_status(self) -> int:
        if self.stopped is not None:
            return self.stopped.exit_status
        return 3 if self.outcome is None else exit_status(self.outcome.verdict)

    def document(self, language: Language = "en") -> Document:
        if self.outcome is not None:
            return study_document(self.outcome, language)
        assert self.progress is not None
        name, design, done = self.progress.name, self.progress.design, len(self.progress.runs)
        count = len(design.steps)
        return progress_document(design.kind, name, done, count, self.findings, language)


def standing_of(progress: Progress, pool_above: float = POOL_ABOVE) -> Standing:
    """Of a guided study."""
    if progress.waiting:
        return Standing(None, progress)
    return Standing(analyse(replace(collect(progress), pool_above=pool_above)), progress)


def study_order(request: StudyRequest) -> StudyOrder:
    """What a request to measure asks. Raises InputError."""
    procedure, bench, product = request.procedure, request.bench, request.product
    if procedure is None or bench is None or product is None:
        raise InputError(msg("To measure a study, give --procedure, --bench and --product."))
    setups = [load_setup(procedure, bench, product)]
    if request.against is not None or request.against_bench is not None:
        second = request.against or procedure, request.against_bench or bench
        setups.append(load_setup(*second, product))
    for names in (request.serials, request.operators):
        if isinstance(names, str) or not all(isinstance(each, str) for each in names or ()):
            raise InputError(msg("serials and operators must be lists of strings."))
    if request.side is not None:
        values.ranged("--side", NUMBER.parse, request.side, 1, len(setups))
    return StudyOrder(
        request.name or "",
        setups,
        _kind(request),
        request.serials or (),
        request.operators or (),
        request.trials,
        None if request.known is None else values.decibels("--known", request.known),
        values.climate(request.temperature, request.humidity, request.pressure),
        request.operator,
        request.side,
    )


def run_study(request: StudyRequest, store: Location, front: Front) -> Standing:
    """Analyse the table, measure the named study, or with no bench only look that up."""
    pool_above = values.ranged("--alpha", NUMBER.parse, request.alpha, 0.0, 1.0)
    if request.file is not None:
        _refuse(request, _FOR_MEASURING, msg("a guided study"))
        options = TableOptions(
            _kind(request),
            None if request.name is None else label(request.name, "--name"),
            request.method,
            request.product,
            request.bench,
            request.limit,
            request.known,
            request.noise,
            request.date,
            pool_above,
        )
        return Standing(analyse_table(Path(request.file), options))
    if request.name is None:
        raise InputError(msg("Give a table to analyse, or the --name of a guided study."))
    _refuse(request, _FOR_TABLES, msg("a table"))
    if not _given(request, (*_FOR_MEASURING, "bench", "product", "known")):
        with Store(store, create=False) as opened:
            return standing_of(find_study(opened, request.name), pool_above)
    order = study_order(request)
    with Store(store) as opened:
        progress, stopped = guide(order, opened, front)
    return replace(standing_of(progress, pool_above), stopped=stopped)


def _given(request: StudyRequest, names: Iterable[str]) -> list[str]:
    return [name for name in names if getattr(request, name) is not None]


def _refuse(request: StudyRequest, names: Iterable[str], whose: Text) -> None:
    for name in _given(request, names):
        option = f"--{name.replace('_', '-')}"
        raise InputError(msg("{option} is only for {whose}.", option=option, whose=whose))


def _kind(request: StudyRequest) -> Kind | None:
    kind = request.kind and request.kind.lower()
    if kind is not None and kind not in get_args(Kind):
        choices = ", ".join(get_args(Kind))
        problem = msg("“{value}” is not one of: {choices}.", value=request.kind, choices=choices)
        raise InputError(msg("{file}: {problem}", file="--kind", problem=problem))
    return cast("Kind | None", kind)


def study_bytes(outcome: Outcome, extension: str, language: Language) -> bytes:
    """The report as `pdf`, or the result as `json`."""
    if extension == "json":
        return json.dumps(study_document(outcome, language), allow_nan=False).encode() + b"\n"
    from circiso.reports.formats.pdf import pdf_bytes
    from circiso.reports.wording import Wording
    from circiso.studies.reports.report import study_report

    return pdf_bytes(study_report(outcome, Wording(language)))


def require_outputs(paths: Iterable[Path]) -> None:
    """Fail now, and not after hours of measuring, for a file that cannot be written."""
    for path in paths:
        if path.suffix.lower() not in (".pdf", ".json"):
            raise InputError(msg("{file}: a study is written as .pdf or .json.", file=path))
        require_writable(path)


def write_outputs(standing: Standing, paths: Sequence[Path], language: Language) -> list[Path]:
    """The files that were written: none until the study is complete."""
    if standing.outcome is None:
        return []
    for path in paths:
        write_file(path, study_bytes(standing.outcome, path.suffix[1:].lower(), language))
    return list(paths)


def study(
    file: FilePath | None = None,
    *,
    name: str | None = None,
    kind: Kind | None = None,
    procedure: FilePath | None = None,
    bench: FilePath | None = None,
    product: FilePath | None = None,
    against: FilePath | None = None,
    against_bench: FilePath | None = None,
    serials: Sequence[str] | None = None,
    operators: Sequence[str] | None = None,
    trials: int | None = None,
    known: Value | None = None,
    operator: str | None = None,
    side: int | None = None,
    temperature: Value | None = None,
    humidity: Value | None = None,
    pressure: Value | None = None,
    method: int | None = None,
    limit: Value | None = None,
    noise: Value | None = None,
    date: datetime.date | str | None = None,
    alpha: Value = POOL_ABOVE,
    out: FilePath | Sequence[FilePath] = (),
    lang: Language | None = None,
    store: Location = DEFAULT_LOCATION,
    ask: Callable[[str], str | None] | None = None,
    user: str | None = None,
) -> StudyDocument:
    """Show that a bench repeats and agrees: analyse a table, or guide a study.

    The same call again resumes a guided study. With `name` alone, it is only looked up.

    Args:
        file: A typed table with the device, operator, trial and isolation.
        name: The study's name.
        kind: `repeatability`, `rr` or `comparison`; by default what the rest implies.
        procedure: A procedure file, or `method1`, `method2`, `method2-step`.
        bench: A bench file. With a table it names the laboratory in the report.
        product: A product file. With a table it gives the limit.
        against: The second procedure of a comparison.
        against_bench: The second bench of a comparison.
        serials: The devices.
        operators: The operators' names.
        trials: Of each device by each operator: by default 25, 3 and 1 for the three kinds.
        known: The true isolation of a repeatability study's device, in dB.
        operator: Measure only this operator's trials now.
        side: Measure only this side of a comparison now, 1 or 2.
        temperature: Of the air, in °C.
        humidity: Relative, in %.
        pressure: In kPa, or as text with a unit: `750 mmHg`.
        method: For a table: the method, 1 or 2, whose error it is held against.
        limit: For a table: the least isolation that passes, in dB.
        noise: For a table: the standard deviation without reconnecting, in dB.
        date: For a table: when it was measured; by default today.
        alpha: The interaction is pooled when its p-value is above this.
        out: Files to write once it is complete: the .pdf report, the .json for a bench file.
        lang: Of those files, `en` or `ru`; by default the system's.
        store: An SQLite file or a PostgreSQL URL.
        ask: Shows a prompt and returns once it is done, with any typed answer; `input` will
            do. A real bench needs it.
        user: Who signs in. The password is in CIRCISO_PASSWORD, or is asked for.

    Returns:
        What `circiso study --json` prints. It has no readings until the study is complete.

    Raises:
        InputError: A file or a value cannot be used, or the readings are too few or unbalanced.
        SetupError: The standard forbids the set-up; nothing was measured.
        StoreError: The store cannot be opened, read or written.
    """
    request = request_from(locals())
    language = lang or system_language()
    if language not in ("en", "ru"):
        raise InputError(msg("The language is en or ru, not “{value}”.", value=language))
    paths = [Path(each) for each in ([out] if isinstance(out, str | os.PathLike) else out)]
    require_outputs(paths)
    with as_user(user):
        standing = run_study(request, store, Front(ask and CallbackOperator(ask)))
    write_outputs(standing, paths, language)
    return cast("StudyDocument", standing.document())


def request_from(arguments: dict[str, Any]) -> StudyRequest:
    """From the arguments of the function or of the command, which have the same names."""
    return StudyRequest(**{name: arguments[name] for name in StudyRequest.__dataclass_fields__})
