"""One device's files, or its exported traces, as a finished run."""

from collections import Counter
from dataclasses import replace

from circiso.app.analysis.load import with_saved_load
from circiso.app.analysis.options import AnalyzeRequest
from circiso.app.analysis.temperatures import at_temperatures, copies, traces_at
from circiso.core import standard
from circiso.core.arrays import to_gamma
from circiso.core.checks import conformity
from circiso.core.checks.conformity import Climate
from circiso.core.checks.fixture import check_saved_fixture
from circiso.core.conditions import EDITION, Conditions
from circiso.core.evaluate import STOPPED_AT_FAIL
from circiso.core.findings import Finding, Severity, without_product
from circiso.core.standard import Method
from circiso.core.text import msg
from circiso.core.topology import Topology
from circiso.core.traces import Pair
from circiso.engine.planning.conditions import bench_conditions, with_product
from circiso.engine.recompute import MEASURED_AS, require_measured_as
from circiso.engine.session import label
from circiso.errors import InputError, refuse_if_forbidden
from circiso.files.devices import checks
from circiso.files.devices.assembly import (
    across_its_ports,
    correction_findings,
    temperature_findings,
    understanding,
)
from circiso.files.devices.exported import Exported
from circiso.files.devices.one_connection import connection_traces
from circiso.files.devices.selection import TraceRequest, labels, opposite, select
from circiso.files.devices.sorting import DeviceFiles
from circiso.record.conclude import concluded
from circiso.record.run import InstrumentRecord, Measurement, Run, new_run_id, now
from circiso.specs.base import MAX_LABEL_LENGTH
from circiso.specs.bench import Bench
from circiso.specs.procedure import Procedure
from circiso.specs.product import OwnClimate
from circiso.specs.sections.equipment import Equipment, role_text
from circiso.specs.sections.papers import without_paths
from circiso.version import __version__


def run_of_device(device: DeviceFiles, method: Method, request: AnalyzeRequest) -> Run:
    """The run that one device's files make, not yet judged."""
    product = request.product
    topology = product.topology() if product else Topology(request.circulation or (1, 2, 3))
    wanted = topology.isolated_pairs() if request.circulation else ()
    wanted_traces = TraceRequest(
        method,
        request.trace,
        product.each_pair() if product else wanted,
        request.band_hz or (product.band_hz if product else None),
        judged=product is not None or request.limit_db is not None,
        limits_db=tuple(product.levels_db) if product else (),
    )
    selection = at_temperatures(
        select(device, wanted_traces), product.temperatures if product else ()
    )
    pairs = [traces_at(selection, pair, method, request.position_mm) for pair in selection.pairs]
    pairs = [across_its_ports(selection, each, topology) for each in pairs]
    sources = understanding(device, selection, pairs)
    if request.connections == "one":
        asked = wanted_traces.pairs
        pairs = [t for p in pairs for t in connection_traces(selection, p, asked, device.serial)]
        sources.append(msg("The other pairs are derived from S11 and S22 of the same files."))
    run = Run(Conditions(method, 0.0, connections=request.connections, topology=topology))
    if method == 2 and not topology.by_the_standard:
        raise InputError(msg("Method 2 is for three-ports. Measure a four-port by method 1."))
    if request.bench is not None:
        run = _on_bench(
            request.bench, Procedure(method=method, connections=request.connections), topology
        )
    elif request.load_vswr is None and not topology.is_isolator:
        raise InputError(msg("Give the VSWR of the load on the free port with --load-vswr."))
    cutoff_hz = run.conditions.cutoff_hz if request.cutoff_hz is None else request.cutoff_hz
    if cutoff_hz is None and product is not None and product.line == "coaxial":
        cutoff_hz = 0.0
    findings = [f for source in device.sources for f in source.findings] + selection.findings
    findings += temperature_findings(selection) + copies(selection, device.sources)
    findings += correction_findings(selection, allowed=request.uncorrected)
    if cutoff_hz is None and any(raw.position_mm is not None for raw in pairs):
        findings.append(Finding.of("positions_unused"))
        if request.position_mm is not None:
            raise InputError(findings[-1].text)
    own_ports = {port for t in device.traces if not t.on_device for port in t.ports or ()}
    if (
        wanted_traces.pairs
        and own_ports == {1, 2}
        and not (device.mappings or topology.is_isolator)
    ):
        findings.append(Finding.of("ports_assumed"))
    # With no product the files' pairs are all that is asked, unless one was left empty.
    whole = len(topology.isolated_pairs())
    unfilled = any(finding.code == "readings_missing" for finding in findings)
    files = {frozenset(trace.file for trace in selection.traces[pair]) for pair in selection.pairs}
    conditions = replace(
        run.conditions,
        cutoff_hz=cutoff_hz,
        pair_count=whole if unfilled and len(pairs) > 1 else min(len(pairs), whole),
        # A table may have been read by eye, at the frequencies that the product spec names.
        swept=all(source.swept for source in device.sources),
        reconnected=len(files) > 1,
    )
    return replace(
        run,
        conditions=conditions,
        serial=label(" ".join(device.serial.split())[-MAX_LABEL_LENGTH:], "serial"),
        simulated=run.simulated or any(source.simulated for source in device.sources),
        sources=tuple(sources),
        setup_findings=(*run.setup_findings, *findings),
        measurements=tuple(map(Measurement, pairs)),
    )


def held_against_the_lot(runs: list[Run]) -> list[Run]:
    """A direction that was only recognised must be that of most of the lot's devices."""

    def sense(run: Run) -> frozenset[Pair]:
        guessed = any(finding.code == "circulation_recognised" for finding in run.setup_findings)
        return frozenset(measured.traces.pair for measured in run.measurements if guessed)

    counts = Counter(map(sense, runs))
    held = []
    for run in runs:
        own = sense(run)
        lead = counts[own] - counts[frozenset(map(opposite, own))]
        if own and lead <= 0:
            severity = Severity.FAILURE if lead else Severity.FAULT
            finding = Finding.of("looks_reversed.lot", severity=severity)
            run = replace(run, setup_findings=(*run.setup_findings, finding))
        held.append(run)
    return held


def _on_bench(bench: Bench, procedure: Procedure, topology: Topology) -> Run:
    """The bench file says what the files were measured with; nothing is contacted."""
    conditions = bench_conditions(procedure, bench, topology)
    used: dict[str, Equipment] = {str(role): each for role, each in bench.remotes.items()}
    if topology.is_isolator:
        used.pop("sliding_load", None)
    elif procedure.method == 1 and bench.fixed_load is not None:
        used.pop("sliding_load", None)
        used["fixed_load"] = bench.fixed_load
    findings = conformity.check_adapters(bench.adapters.load_side_vswr, 0.0, None)
    for path in bench.paths:
        findings += conformity.check_adapters(path.vswr or 1.0, path.loss_db, path.loss_error_db)
    instruments = []
    for role, each in used.items():
        until, driver = each.verified_until, getattr(each, "driver", None)
        findings += conformity.check_verification(role_text(role), until, now().date())
        name = each.name or driver or ""
        instruments.append(
            InstrumentRecord(role, name, driver, each.serial, until, certificate=each.certificate)
        )
    return Run(
        conditions,
        bench=bench.name,
        simulated=bench.simulated,
        specs={"bench": bench.snapshot()},
        instruments=tuple(instruments),
        setup_findings=tuple(findings),
    )


def run_of_export(exported: Exported, request: AnalyzeRequest) -> Run:
    """Not yet judged. The record's own conditions hold wherever no option replaces them."""
    run, conditions = exported.run, exported.run.conditions
    against = {
        "--method": request.method not in (None, conditions.method),
        "--trace": (request.trace or "S21").upper() != "S21",
        "--ports": bool(request.ports),
        "--circulation": request.circulation is not None,
        "--positions": request.position_mm is not None,
        "--bench": request.bench is not None,
        "--connections": request.connections == "one" and conditions.connections != "one",
    }
    for option in (option for option, found in against.items() if found):
        text = msg(
            "The files exported from run {run} say how it was measured. Leave out {option}.",
            run=run.id,
            option=option,
        )
        raise InputError(text)
    # These are made again, for the limits that now apply.
    again = {"climate_not_given", "pairs_missing", "outside_standard_range", "file_skipped"}
    again |= {finding.code for finding in conformity.check_load(conditions)}
    run = replace(run, setup_findings=tuple(f for f in run.setup_findings if f.code not in again))
    if request.cutoff_hz is not None:
        conditions = replace(conditions, cutoff_hz=request.cutoff_hz)
    run = replace(run, specs=without_paths(run.specs))
    if "product" in run.specs:
        run = replace(run, specs={MEASURED_AS: run.specs["product"]} | run.specs)
    if request.product is not None:
        require_measured_as(run, request.product)
        wanted = request.product.pairs_to_measure()
        run = replace(
            run, measurements=tuple(m for m in run.measurements if m.traces.pair in wanted)
        )
    elif not exported.whole or request.band_hz or request.limit_db is not None:
        # No longer the test that the product asks for.
        run = _without_product(run)
        count = 1 if len(run.measurements) == 1 and not exported.whole else conditions.pair_count
        conditions = replace(conditions, limits=(), pair_count=count)
    return replace(run, conditions=conditions, lot=None, parent=None, is_reference=False)


def _without_product(run: Run) -> Run:
    specs = {key: value for key, value in run.specs.items() if key != "product"}
    return replace(run, product=None, specs=specs)


def judged(run: Run, request: AnalyzeRequest, *, planned: bool, least_pairs: int = 1) -> Run:
    """`planned` is set for traces whose points and positions circiso chose itself."""
    conditions = _conditions(run, request, least_pairs)
    for measured in run.measurements:
        checks.require_band(measured.traces, conditions, run.serial or run.id)
    refuse_if_forbidden(check_saved_fixture([each.traces for each in run.measurements], conditions))
    conditions, of_load = with_saved_load(run, conditions, request)
    product, shift = request.product, request.shift
    climate = run.climate if shift.climate == Climate() else shift.climate
    findings = [*run.setup_findings, *of_load, *conformity.check_load(conditions)]
    own = product.climate if product else OwnClimate()
    found = conformity.check_climate(
        climate, own.temperature_c, own.humidity_percent, own.pressure_kpa
    )
    # A recorded climate was held against its own product's ranges.
    settled = product is None and shift.climate == Climate()
    findings += [f for f in found if not (settled and f.severity is Severity.REFUSAL)]
    band_given = request.band_hz is not None or product is not None
    for raw in (measured.traces for measured in run.measurements):
        if not planned or conditions.band_hz != run.conditions.band_hz:
            findings += checks.spacing_findings(raw, conditions, band_given)
        if not planned and raw.direct is None:
            findings += checks.trace_findings(raw, conditions)
    if product is not None or run.product is None:
        findings += _scope_findings(run, conditions, request)
    if product is not None:
        run = replace(run, product=product.name, specs=run.specs | {"product": product.snapshot()})
    if request.eases_product:
        findings.append(Finding.of("product_eased", product=run.product))
        run = _without_product(run)
    refuse_if_forbidden(findings if run.product else without_product(findings))
    fresh = replace(
        run,
        id=new_run_id(),
        origin="files",
        software_version=__version__,
        started_at=run.started_at if planned else now(),
        conditions=conditions,
        serial=request.serial or run.serial,
        lot=shift.lot,
        operator=shift.operator or run.operator,
        climate=climate,
        setup_findings=tuple(findings),
    )
    return concluded(fresh)


def _conditions(run: Run, request: AnalyzeRequest, least_pairs: int) -> Conditions:
    pair_count = max(run.conditions.pair_count, least_pairs)
    conditions = replace(run.conditions, pair_count=pair_count, edition=EDITION)
    if request.load_vswr is not None and not conditions.topology.is_isolator:
        conditions = replace(
            conditions, load_gamma=to_gamma(request.load_vswr), load_measured=False
        )
    if request.product is not None:
        conditions = with_product(conditions, request.product)
    if request.band_hz is not None:
        start_hz, stop_hz = request.band_hz
        clipped = [
            replace(each, start_hz=max(each.start_hz, start_hz), stop_hz=min(each.stop_hz, stop_hz))
            for each in conditions.limits
        ]
        limits = tuple(each for each in clipped if each.start_hz < each.stop_hz)
        conditions = replace(conditions, band_hz=request.band_hz, limits=limits)
    if request.limit_db is not None:
        ends_hz = [float(f) for m in run.measurements for f in m.traces.frequency_hz[[0, -1]]]
        band_hz = conditions.band_hz or (min(ends_hz), max(ends_hz))
        return replace(conditions, band_hz=band_hz).with_isolation(band_hz, request.limit_db)
    return conditions


def _scope_findings(run: Run, conditions: Conditions, request: AnalyzeRequest) -> list[Finding]:
    """What a verdict on these files leaves out."""
    product, band_hz = request.product, conditions.band_hz
    if not conditions.limits or band_hz is None:
        return []
    held = [measured.traces.pair for measured in run.measurements]
    findings = []
    # Pairs that were left out after a failure are missed only if it is one no longer.
    cut_short = any(finding.code == STOPPED_AT_FAIL for finding in run.closing_findings)
    wanted = product.pairs_to_measure() if product and product.temperatures else ()
    if not cut_short and (missing := [pair for pair in wanted if pair not in held]):
        findings.append(Finding.of("pairs_missing.temperatures", pairs=labels(missing)))
    elif not cut_short and len(held) < (
        conditions.pair_count if product else len(conditions.topology.isolated_pairs())
    ):
        severity = Severity.FAULT if len(held) < conditions.pair_count else Severity.WARNING
        findings.append(
            Finding.of("pairs_missing.pairs", pairs=labels(held) or "—", severity=severity)
        )
    if product is not None:
        return findings + conformity.check_range(product.line, product.band_hz, conditions)
    # The line is unknown, so only a band that suits no line is remarked on.
    beyond = [conformity.check_range(line, band_hz, conditions) for line in standard.RANGES_HZ]
    if all(beyond):
        findings.append(replace(beyond[0][0], severity=Severity.WARNING))
    return findings
