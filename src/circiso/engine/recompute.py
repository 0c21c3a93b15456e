"""A new result from a run's raw traces and other limits. The old one stays as it is."""

from dataclasses import replace

from circiso.core import conformity
from circiso.core.conditions import Limit, within
from circiso.core.text import band_text, msg
from circiso.engine.conditions import with_product
from circiso.errors import InputError, refuse_if_forbidden
from circiso.record.conclude import concluded
from circiso.record.run import Run, new_run_id, now
from circiso.specs.product import Product
from circiso.version import __version__


def recompute(run: Run, product: Product | None, limit_db: float | None) -> Run:
    """`limit_db` replaces every limit of the product, new or old."""
    if run.result is None or not run.measurements:
        raise InputError(msg("Run {run} has no finished traces to recompute.", run=run.id))
    conditions, measurements, specs = run.conditions, run.measurements, run.specs
    frequency_hz = measurements[0].traces.frequency_hz
    outdated = {finding.code for finding in conformity.check_load(conditions)}
    findings = [finding for finding in run.setup_findings if finding.code not in outdated]
    if product is not None:
        conditions, specs = (
            with_product(conditions, product),
            specs | {"product": product.snapshot()},
        )
        wanted = product.pairs_to_measure()
        measurements = tuple(each for each in measurements if each.traces.pair in wanted)
        findings += conformity.check_range(product.line, product.band_hz, conditions)
        own = product.climate
        ranges = (own.temperature_c, own.humidity_percent, own.pressure_kpa)
        refuse_if_forbidden(conformity.check_climate(run.climate, *ranges))
    band_hz = conditions.band_hz or (float(frequency_hz[0]), float(frequency_hz[-1]))
    if limit_db is not None:
        conditions = replace(conditions, limits=(Limit(*band_hz, limit_db),))
    for each in measurements:
        measured_hz = each.traces.frequency_hz
        covered = all(within(edge_hz, measured_hz[0], measured_hz[-1]) for edge_hz in band_hz)
        if not covered or not within(measured_hz, *band_hz).any():
            text = msg(
                "Run {run} does not cover the band {band}.", run=run.id, band=band_text(*band_hz)
            )
            raise InputError(text)
    findings += conformity.check_load(conditions)
    refuse_if_forbidden(findings)
    fresh = replace(
        run,
        id=new_run_id(),
        origin="recomputed",
        parent=run.id,
        product=product.name if product else run.product,
        software_version=__version__,
        started_at=now(),
        conditions=conditions,
        specs=specs,
        setup_findings=tuple(findings),
        measurements=measurements,
    )
    return concluded(fresh)
