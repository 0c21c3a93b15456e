"""Results from saved files."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack
from dataclasses import replace
from typing import TypeVar, cast

from circiso.app.analysis.again import Analysis
from circiso.app.analysis.options import AnalyzeOptions, AnalyzeRequest
from circiso.app.analysis.runs import held_against_the_lot, judged, run_of_device, run_of_export
from circiso.app.authority.rights import as_user, require
from circiso.app.authority.shifts import retest_reason
from circiso.app.lot import add_runs
from circiso.app.papers.order import changed_order, set_order
from circiso.app.station import FilePath
from circiso.app.values import Value
from circiso.core.findings import Finding
from circiso.core.text import Text, joined, msg
from circiso.engine.serials import KnownSerials, known_serials, require_serial
from circiso.errors import InputError
from circiso.files.devices.exported import exported_runs, mark_of
from circiso.files.devices.folders import FoundFile, find_files
from circiso.files.devices.sorting import SortOptions, sort_files
from circiso.files.source import NoDataError, read_source
from circiso.files.trace import NAME_THE_COLUMNS, Source
from circiso.i18n import Language
from circiso.record.conclude import concluded
from circiso.record.document import Document, run_document
from circiso.record.document_types import AnalysisDocument
from circiso.record.lot import LotRecord
from circiso.record.order import Order
from circiso.record.run import Run
from circiso.store.store import DEFAULT_LOCATION, Location, Store

__all__ = ["AnalyzeOptions", "analysis_document", "analyze", "analyze_files"]

T = TypeVar("T")
U = TypeVar("U")
_MAX_PROBLEMS = 10


def analyze_files(files: Sequence[FilePath], options: AnalyzeOptions) -> list[Run]:
    """One finished run for each device in the files and folders. The caller stores them."""
    request = AnalyzeRequest(options)
    root, found, strays = find_files(files)
    read, skipped = _read(found, request)
    skipped += strays
    marks = [mark_of(source) for _, source in read]
    marked = [(mark, source) for mark, (_, source) in zip(marks, read, strict=True) if mark]
    others = [file for mark, file in zip(marks, read, strict=True) if mark is None]
    exported = [run_of_export(each, request) for each in exported_runs(marked)]
    saved = _saved_runs(root, others, request) if others else []
    if request.serial is not None and len(exported + saved) > 1:
        text = msg(
            "--serial names one device, but the files hold {count}.", count=len(exported + saved)
        )
        raise InputError(text)
    # A device that lacks a pair which the others of its lot have is incomplete.
    most = max((len(run.measurements) for run in saved), default=1)

    from_exports = set(exported)

    def finished(run: Run) -> Run:
        noted = replace(run, setup_findings=(*run.setup_findings, *skipped))
        planned = run in from_exports
        return judged(noted, request, planned=planned, least_pairs=1 if planned else most)

    runs = _each(finished, exported + saved)
    _each(lambda run: require_serial(run.serial or "", request.product), runs)
    if len(runs) > 1 and request.shift.lot is None and any(file.in_folder for file in found):
        return [replace(run, lot=root) for run in runs]
    return runs


def store_runs(
    runs: Sequence[Run],
    store: Store | Location,
    *,
    named: bool = True,
    reason: str | None = None,
    customer: str | None = None,
    order: str | None = None,
    analysis: Analysis | None = None,
) -> list[Run]:
    """As `add_runs`, with a warning for each serial that looks mistyped, and a retest's reason."""
    retest_reason(reason)
    if changed_order(Order(), customer, order) != Order() and not any(run.lot for run in runs):
        raise InputError(msg("A customer and an order number belong to a lot. Give --lot."))
    with ExitStack() as stack:
        opened = store if isinstance(store, Store) else stack.enter_context(Store(store))
        if analysis is not None and analysis.known:
            require(opened, "analyze")
            added = analysis.known
        else:
            added = add_runs(_with_notes(runs, opened, reason), opened, named=named)
            if analysis is not None:
                analysis.remember(added, opened)
        for lot in {run.lot for run in added if run.lot}:
            set_order(opened, lot, customer, order)
        return added


def _with_notes(runs: Sequence[Run], store: Store, reason: str | None) -> list[Run]:
    known, noted = KnownSerials(known_serials(store, runs[0].lot if runs else None)), []
    retest = retest_reason(reason)
    for run in runs:
        patterned = bool(run.specs.get("product", {}).get("serial_pattern"))
        found = known.findings(run.serial or "", patterned=patterned)
        if reason and run.lot and run.serial:
            found += retest.findings(run.serial, store.summaries(run.lot, run.serial))
        if found:
            run = concluded(replace(run, setup_findings=(*run.setup_findings, *found)))
        known.add(run.serial or "")
        noted.append(run)
    return noted


def _each(work: Callable[[T], U], items: Iterable[T]) -> list[U]:
    """All or nothing, with the problems of several files told at once."""
    done: list[U] = []
    problems: dict[str, Text] = {}
    for item in items:
        try:
            done.append(work(item))
        except InputError as error:
            problems[str(error.text)] = error.text
            if len(problems) == _MAX_PROBLEMS:
                break
    if problems:
        raise InputError(joined(list(problems.values())))
    return done


def _read(
    found: list[FoundFile], request: AnalyzeRequest
) -> tuple[list[tuple[FoundFile, Source]], list[Finding]]:
    skipped: list[Finding] = []

    def read(file: FoundFile) -> Source | None:
        try:
            return read_source(file.path, file.name, request.hints)
        except NoDataError as error:
            if not file.in_folder or len(skipped) + 1 == len(found):
                raise InputError(joined([error.text, NAME_THE_COLUMNS], " ")) from None
            skipped.append(Finding.of("file_skipped.empty", file=file.name))
            return None

    sources = zip(found, _each(read, found), strict=True)
    return [(file, source) for file, source in sources if source], skipped


def _saved_runs(
    root: str, files: list[tuple[FoundFile, Source]], request: AnalyzeRequest
) -> list[Run]:
    sorting = SortOptions(
        request.method,
        request.ports,
        [state.name for state in request.product.states] if request.product else [],
        one_device=request.serial is not None,
        is_lot=request.shift.lot is not None,
        directed=request.product is not None or request.circulation is not None,
        ranges_c=[step.range_c for step in request.product.temperatures] if request.product else (),
    )
    method, devices = sort_files(root, files, sorting)
    if method == 1 and request.position_mm is not None:
        raise InputError(msg("--positions belongs to --method 2."))
    return held_against_the_lot(_each(lambda each: run_of_device(each, method, request), devices))


def lot_of(runs: Sequence[Run]) -> LotRecord:
    """These runs alone as a lot, whatever else the store has under its name."""
    return LotRecord(runs[0].lot or "—", [run.summary() for run in runs])


def analysis_document(runs: Sequence[Run], language: Language = "en") -> Document:
    """One device's document, or a lot's with each of its runs in full."""
    documents = [run_document(run, language) for run in runs]
    if len(runs) == 1:
        return documents[0]
    return lot_of(runs).document(language) | {"lot": runs[0].lot, "runs": documents}


def analyze(
    *files: FilePath,
    load_vswr: Value | None = None,
    method: int | None = None,
    connections: str | None = None,
    trace: str | None = None,
    band: str | None = None,
    limit_db: Value | None = None,
    product: FilePath | None = None,
    bench: FilePath | None = None,
    unit: str | None = None,
    sign: str | None = None,
    columns: str | None = None,
    uncorrected: bool = False,
    ports: Sequence[str] | str = (),
    circulation: str | None = None,
    positions: str | None = None,
    waveguide: str | None = None,
    serial: str | None = None,
    lot: str | None = None,
    operator: str | None = None,
    temperature: Value | None = None,
    humidity: Value | None = None,
    pressure: Value | None = None,
    store: Location = DEFAULT_LOCATION,
    reason: str | None = None,
    customer: str | None = None,
    order: str | None = None,
    user: str | None = None,
) -> AnalysisDocument:
    """Compute results from saved files, and store them.

    Args:
        files: Touchstone files, trace exports, tables, or folders of them.
        load_vswr: Of the load on the free port; needed unless `bench` gives it.
        method: 1 or 2; by default what the files show, or else 1.
        connections: `one` derives all pairs from a two-port file for each position of the short.
        trace: Which trace is the isolation: `S12`, `2-1`, words of a title, or numbers: `1,3`.
        band: Such as `2GHz:5GHz`.
        limit_db: The least isolation that passes.
        product: A product file, or a bundled name such as `x-band`.
        bench: A bench file, for the instruments, loads, adapters and characterization used.
        unit: Of frequency, where a table does not say: `Hz`, `kHz`, `MHz` or `GHz`.
        sign: `gain` (−25 dB) or `attenuation` (25 dB), where a table does not say.
        columns: A table's, from left to right: `frequency GHz; -; isolation 2-1`.
        uncorrected: Judge files whose header says that error correction was off.
        ports: The device's ports that a file's were on, as in `2-1`; once, or for each file.
        circulation: `1-2-3` or `1-3-2`.
        positions: Of the short, in mm: `0,2.5,5,7.5`.
        waveguide: The short's: `23x10`, `WR90` or `coaxial`.
        serial: By default from the files' names.
        lot: By default the folder's name.
        operator: The operator's name, for the record.
        temperature: Of the air, in °C.
        humidity: Relative, in %.
        pressure: In kPa, or as text with a unit: `750 mmHg`.
        store: An SQLite file or a PostgreSQL URL.
        reason: Why devices that have failed are measured again.
        customer: Whom the lot is made for; by default the lot's.
        order: The number of the order; by default the lot's.
        user: Who signs in. The password is in CIRCISO_PASSWORD, or is asked for.

    Returns:
        What `circiso analyze --json` prints: a run, or for several devices a lot.

    Raises:
        InputError: A file or a value cannot be used.
        SetupError: The standard forbids the set-up; nothing was stored.
        StoreError: The store cannot be opened, read or written.
    """
    ports = [ports] if isinstance(ports, str) else ports
    options = AnalyzeOptions.among(locals() | {"limit": limit_db})
    analysis = Analysis(files, options, store)
    runs = analysis.known or analyze_files(files, options)
    with as_user(user):
        runs = store_runs(
            runs,
            store,
            named=lot is not None,
            reason=reason,
            customer=customer,
            order=order,
            analysis=analysis,
        )
    return cast("AnalysisDocument", analysis_document(runs))
