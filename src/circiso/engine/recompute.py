"""A new result from a run's raw traces and other limits. The old one stays as it is."""

from dataclasses import replace

from circiso.core.checks import conformity
from circiso.core.conditions import EDITION
from circiso.core.findings import Finding
from circiso.core.limits import within
from circiso.core.text import band_text, msg
from circiso.engine.planning.conditions import with_product
from circiso.errors import InputError, refuse_if_forbidden
from circiso.record.authority import without_approval
from circiso.record.conclude import concluded
from circiso.record.run import Run, new_run_id
from circiso.record.standing import standing
from circiso.specs.product import Product, Temperature
from circiso.specs.sections.equipment import MANUAL
from circiso.version import __version__

# The key in a run's specs for the product that it was measured as, whatever judged it later.
MEASURED_AS = "measured as"


def recompute(run: Run, product: Product | None, limit_db: float | None) -> Run:
    """The run judged anew. `limit_db` replaces every limit on isolation, new or old."""
    if run.result is None or not run.measurements:
        raise InputError(msg("Run {run} has no finished traces to recompute.", run=run.id))
    for finding in standing(run.summary()).findings:
        raise InputError(finding.text)
    outdated = {finding.code for finding in conformity.check_load(run.conditions)}
    outdated |= {"sparse_points"} if run.origin == "measured" else set()
    findings = [finding for finding in run.setup_findings if finding.code not in outdated]
    # A run of edition 1 does not say whether it was swept.
    by_eye = run.specs.get("bench", {}).get("analyser", {}).get("driver") == MANUAL
    swept = run.conditions.swept or (run.origin == "measured" and not by_eye)
    fresh = replace(run, conditions=replace(run.conditions, swept=swept, edition=EDITION))
    if product is not None:
        fresh = _as_product(fresh, product)
        findings += _check_product(fresh, product)
    frequency_hz = run.measurements[0].traces.frequency_hz
    band_hz = fresh.conditions.band_hz or (float(frequency_hz[0]), float(frequency_hz[-1]))
    if limit_db is not None:
        fresh = replace(fresh, conditions=fresh.conditions.with_isolation(band_hz, limit_db))
    for each_hz in (band_hz, *((each.start_hz, each.stop_hz) for each in fresh.conditions.limits)):
        _require_band(fresh, each_hz)
    findings += conformity.check_load(fresh.conditions)
    refuse_if_forbidden(findings)
    # `started_at` stays: it dates the measurement, and the verifications are held against it.
    fresh = replace(
        fresh,
        id=new_run_id(),
        origin="recomputed",
        parent=run.id,
        specs=without_approval(fresh.specs),
        software_version=__version__,
        setup_findings=tuple({finding.message: finding for finding in findings}.values()),
    )
    return concluded(fresh)


def _as_product(run: Run, product: Product) -> Run:
    by_pair = {each.traces.pair: each for each in run.measurements}
    wanted, snapshot = product.pairs_to_measure(), product.snapshot()
    if missing := [pair.label for pair in wanted if pair not in by_pair]:
        text = msg(
            "Run {run} has no traces of the product's pairs {pairs}.",
            run=run.id,
            pairs=", ".join(missing),
        )
        raise InputError(text)
    require_measured_as(run, product)
    return replace(
        run,
        product=product.name,
        conditions=with_product(run.conditions, product),
        specs=run.specs | {"product": snapshot},
        measurements=tuple(by_pair[pair] for pair in wanted),
    )


def require_measured_as(run: Run, product: Product) -> None:
    """Raises InputError if the product asks for conditions that these readings were not taken in.

    Those are other states or analysers, a tighter tolerance of a temperature, or a longer soak.
    """
    if (then := run.specs.get(MEASURED_AS) or run.specs.get("product")) is None:
        return
    asked = product.snapshot()
    keys = [key for key in ("states", "analysers") if asked[key] and asked[key] != then.get(key)]
    for held in (Temperature.model_validate(each) for each in then.get("temperatures", ())):
        for step in product.temperatures:
            looser = held.tolerance_c > step.tolerance_c or held.soak_s < step.soak_s
            if held.temperature_c == step.temperature_c and looser:
                keys.append("temperatures")
    if keys:
        text = msg(
            "The product's {key} differ from those of run {run}. That takes a new measurement.",
            key=keys[0],
            run=run.id,
        )
        raise InputError(text)


def _check_product(run: Run, product: Product) -> list[Finding]:
    own = product.climate
    ranges = (own.temperature_c, own.humidity_percent, own.pressure_kpa)
    return [
        *conformity.check_range(product.line, product.band_hz, run.conditions),
        *conformity.check_climate(run.climate, *ranges),
    ]


def _require_band(run: Run, band_hz: tuple[float, float]) -> None:
    """A limit with no point under it would hold for any device."""
    for each in run.measurements:
        measured_hz = each.traces.frequency_hz
        covered = all(within(edge_hz, measured_hz[0], measured_hz[-1]) for edge_hz in band_hz)
        if not covered or not within(measured_hz, *band_hz).any():
            text = msg(
                "Run {run} does not cover the band {band}.", run=run.id, band=band_text(*band_hz)
            )
            raise InputError(text)
