"""Which check speaks for a run: before the run is made, and when a later check fails.

A check belongs to its station, and speaks for its own band.
"""

from collections.abc import Iterator
from dataclasses import replace
from datetime import timedelta

from circiso.core.datasheet import limited_paths
from circiso.core.findings import Finding
from circiso.core.result import Verdict
from circiso.core.text import band_text
from circiso.engine.planning.plan import Plan
from circiso.record.calcheck import CalCheck, Curves
from circiso.record.run import Cover, RunSummary, now
from circiso.specs.bench import Bench
from circiso.store import calchecks
from circiso.store.store import Store

# How long a check speaks for a bench that states no life for it.
_USUAL_LIFE_S = 86400.0
# How far a failure reaches back where no check has ever passed.
_FIRST_REACH = timedelta(days=7)


def chain_of(bench: Bench) -> str:
    """What a check holds for. With any of it changed, the calibration is another one."""
    analyser = bench.analyser
    return repr((analyser.driver, analyser.ports, analyser.recall, bench.simulated))


def cover_of(plan: Plan, store: Store, station: str) -> tuple[Cover | None, list[Finding]]:
    """The passed check that a run would be made under, or what is to be said of its lack."""
    bench, band_hz = plan.setup.bench, plan.setup.product.band_hz
    life_s = bench.calcheck_life_s
    reflects = bool(limited_paths(plan.conditions, plan.pairs, "port"))
    lack = Finding.of("calcheck_required.none", band=band_text(*band_hz))
    for check in calchecks.checks_of(store.database, station):
        if not check.residuals:
            lack = check.findings[0]
            break
        if not check.overlaps(band_hz) or (check.simulated and check.chain != chain_of(bench)):
            continue
        if not check.ok and life_s is None:
            return None, [
                Finding.of("calibration_in_doubt.before", check=check.id, time=check.time)
            ]
        if not check.ok:
            lack = Finding.of("calcheck_required.failed", time=check.time)
            break
        whole = not reflects or any(each.name == "directivity" for each in check.residuals)
        if check.covers(band_hz) and check.chain == chain_of(bench) and whole:
            # A negative age means that the clock was set back, and the true one is unknown.
            if 0.0 <= (now() - check.at).total_seconds() <= (life_s or _USUAL_LIFE_S):
                return check.cover, []
            hours = (life_s or _USUAL_LIFE_S) / 3600.0
            lack = Finding.of("calcheck_required.old", time=check.time, hours=hours)
            break
    if life_s is None:
        return None, []
    if lack.code != "calcheck_required":
        return None, [lack, Finding.of("calcheck_required.none", band=band_text(*band_hz))]
    return None, [lack]


def keep(store: Store, check: CalCheck, curves: Curves) -> CalCheck:
    """Store a check. A failed one comes back with the runs that it leaves in doubt."""
    runs = [] if check.ok else list(_suspects(store, check))[::-1]
    check = replace(check, runs_in_doubt=tuple(run.id for run in runs))
    doubt = Finding.of("calibration_in_doubt.later", check=check.id, time=check.time)
    store.add_check(check, curves, [(run.id, run.lot, doubt) for run in runs if not run.in_doubt])
    return check


def _suspects(store: Store, failed: CalCheck) -> Iterator[RunSummary]:
    """Newest first: the station's runs in the failed band that no passed check has followed."""
    passed: list[CalCheck] = []
    for check in calchecks.checks_of(store.database, failed.station):
        if check.ok and check.simulated == failed.simulated and check.overlaps(failed.band_hz):
            passed.append(check)
            if check.covers(failed.band_hz):
                break
    last_good = passed[-1] if passed and passed[-1].covers(failed.band_hz) else None
    earliest = min([failed.at - _FIRST_REACH, *(each.at for each in passed)])
    for ids in calchecks.run_ids_since(store.database, last_good.id if last_good else None):
        listed = [run for run in store.listed(ids) if not run.altered]
        recent = [run for run in listed if last_good or run.started_at >= earliest]
        own = {run.id: run for run in recent if _could_suffer(run, failed)}
        for header in store.headers(list(own)):
            run, band_hz = own[header.id], header.conditions.band_hz or failed.band_hz
            ended = run.finished_at or failed.at
            since = (each for each in passed if each is not last_good and each.at > ended)
            if failed.overlaps(band_hz) and not any(each.covers(band_hz) for each in since):
                yield run
        if listed and not recent:
            return


def _could_suffer(run: RunSummary, failed: CalCheck) -> bool:
    here = (run.station, run.simulated, run.origin) == (
        failed.station,
        failed.simulated,
        "measured",
    )
    return here and run.verdict is not Verdict.ERROR and not run.withdrawn
