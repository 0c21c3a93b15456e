"""Readings that the store has seen are no new test: they come with their history."""

from dataclasses import replace
from typing import Any

from circiso.core.checks.conformity import Climate
from circiso.core.findings import Finding
from circiso.core.result import Verdict
from circiso.core.traces import Pair
from circiso.engine.lots.specs import terms_of
from circiso.engine.lots.twins import Twin, exported_from, twins_of
from circiso.engine.recompute import require_measured_as
from circiso.record.conclude import concluded
from circiso.record.lot import run_with
from circiso.record.run import Run
from circiso.record.standing import own_runs, standing
from circiso.record.words import verdict_text
from circiso.specs.base import validate
from circiso.specs.product import Product
from circiso.specs.yaml_document import Document
from circiso.store.store import Store


def add_from_files(run: Run, store: Store) -> Run:
    """Store the run unless the store has it, and return it as it stands there.

    One that only repeats a stored run is stored as recomputed from it. It then shares that run's
    fate, and cannot bring back a verdict that was superseded or voided.
    """
    twins = twins_of(run, store)
    same = [each for each in twins if each.certain and each.holds]
    for twin in same:
        _require_conditions(run, twin, store)
    mended = {twin.run.id: keys for twin in same if (keys := _mends(run, twin, store))}
    binding = [twin for twin in same if twin.run.id not in mended]
    # The readings are as old as their first run.
    run = replace(run, started_at=min([run.started_at, *(t.run.started_at for t in same)]))
    struck = next((twin for twin in binding if twin.whole and twin.run.withdrawn), None)
    faulted = _with_faults(run, binding, store)
    if stored := _same_run(run, faulted.verdict, twins, store):
        return stored_already(stored, store)
    if struck is not None:
        return _add_repeat(run, struck.run.id, store)
    if faulted is run and (source := _repeated(run, binding, store)):
        return _add_repeat(run, source, store)
    remarks = [
        Finding.of(
            "judged_again",
            run=twin.run.id,
            verdict=verdict_text(twin.run.verdict),
            keys=", ".join(mended[twin.run.id]),
        )
        for twin in same
        if twin.run.id in mended
    ]
    if faulted is run:
        remarks += _alike(run, twins)
    parent = next((twin.run.id for twin in binding if _is_export_of(run, twin, store)), None)
    run = run_with(remarks, replace(faulted, parent=parent))
    store.add(run)
    return run


def stored_already(stored: Run, store: Store) -> Run:
    """The run that the same files gave before, saying so and how it now stands."""
    said = [Finding.of("already_stored", run=stored.id), *store.standing(stored.id).findings]
    if stored.voided:
        said.append(Finding.of("void_stays", run=stored.id))
    return run_with([each for each in said if each not in stored.findings], stored)


def _is_export_of(run: Run, twin: Twin, store: Store) -> bool:
    """Whether what is found out later of that run holds for this one.

    Saved files may be voided for their options, which says nothing of a run with other ones.
    """
    old = twin.run
    if old.origin == "measured":
        return twin.whole
    return old.id == exported_from(run) and not _other_options(run, store.load(old.id))


def _add_repeat(run: Run, source: str, store: Store) -> Run:
    listed = store.summary(source)
    serial = listed.serial if listed and run.serial in listed.serials else run.serial
    said = [Finding.of("traces_repeated", run=source)]
    if listed and listed.voided:
        said.append(Finding.of("void_stays", run=source))
    store.add(run_with(said, replace(run, origin="recomputed", parent=source, serial=serial)))
    return store.load(run.id)


def _require_conditions(run: Run, twin: Twin, store: Store) -> None:
    """An exported three-port does not say how it was measured; the run that it came from does."""
    product, source = run.specs.get("product"), twin.run
    if product and source.origin == "measured" and not (source.altered or exported_from(run)):
        require_measured_as(store.load(source.id), validate(Product, product, Document(store.name)))


def _options(run: Run) -> dict[str, object]:
    """What bears on the verdict. A name, an operator, a lot or a temperature does not."""
    conditions = run.conditions
    positions = [each.traces.position_mm for each in run.measurements]
    return terms_of(run) | {
        "product": run.product,
        "bench": run.bench,
        "pairs": {each.traces.pair.at(None) for each in run.measurements},
        "positions": {tuple(each) for each in positions if each is not None},
        "waveguide": conditions.cutoff_hz,
        "characterization": conditions.known_load is not None,
    }


def _other_options(run: Run, before: Run) -> list[str]:
    then = _options(before)
    return [key for key, value in _options(run).items() if value != then[key]]


def _mends(run: Run, twin: Twin, store: Store) -> list[str]:
    """Files that were read with wrong options are mended by a void, and the right options."""
    old = twin.run
    if not old.voided or old.origin != "files" or old.parent is not None:
        return []
    return _other_options(run, store.load(old.id)) if twin.whole else ["files"]


def _with_faults(run: Run, twins: list[Twin], store: Store) -> Run:
    """The run itself, unless some of its readings are not of this device at this temperature."""
    faults: dict[str, Finding] = {}
    foreign: set[Pair] = set()

    def fault(cause: str, twin: Twin, **values: Any) -> None:
        pair = (twin.moved or twin.pairs)[0].label
        found = Finding.of(f"readings_copied.{cause}", pair=pair, run=twin.run.id, **values)
        faults.setdefault(cause, found)
        foreign.update(twin.pairs)

    # A retest of one connection keeps the other pairs of the device's last run, and of no other.
    parts = [] if any(twin.whole for twin in twins) else twins
    current = {p for twin in parts if _is_current(twin, twins, store) for p in twin.pairs}
    for twin in twins:
        old = twin.run
        if run.serial not in old.serials and run.lot and old.lot:
            fault("device", twin, serial=old.serial)
        elif twin.moved and run.conditions.swept:
            fault("temperature", twin)
        elif (parts and not current.issuperset(twin.pairs)) or (
            old.verdict is Verdict.ERROR and not exported_from(run)
        ):
            fault("outdated", twin)
    if not faults:
        return run
    run = concluded(replace(run, setup_findings=(*run.setup_findings, *faults.values())))
    assert run.result is not None
    # Nor is a failure among them this device's.
    wholly = foreign.issuperset(each.traces.pair for each in run.measurements)
    outcomes = tuple(
        replace(each, verdict=each.verdict and Verdict.ERROR)
        if wholly or each.pair in foreign
        else each
        for each in run.outcomes
    )
    return replace(run, result=replace(run.result, outcomes=outcomes))


def _is_current(twin: Twin, twins: list[Twin], store: Store) -> bool:
    """Whether no other readings of its device have taken away what it showed."""
    history = store.history(twin.run)
    now = standing(twin.run, history)
    if now.kind != "superseded":
        return not now.struck and now.kind != "disputed"
    passed = any(each.id == now.by and each.verdict is Verdict.PASS for each in history)
    return passed or any(each.run.id == now.by and each.whole for each in twins)


def _same_run(run: Run, verdict: Verdict | None, twins: list[Twin], store: Store) -> Run | None:
    """The same files, read in the same way into the same lot. One that stands comes first."""
    for twin in sorted(twins, key=lambda each: each.run.withdrawn):
        old = twin.run
        there = old.lot == run.lot and run.serial in old.serials and old.origin != "measured"
        # Outside a lot a run is only its report, which names the operator.
        if not (there and twin.whole) or (run.lot is None and old.operator != run.operator):
            continue
        if old.verdict is verdict and not old.altered:
            before = store.load(old.id)
            alike = [m.traces.pair for m in before.measurements] == list(twin.pairs)
            alike &= bool(before.sources) and run.climate in (before.climate, Climate())
            if alike and not _other_options(run, before):
                return before
    return None


def _repeated(run: Run, twins: list[Twin], store: Store) -> str | None:
    """The run that keeps these readings from being a test of their device in this lot."""
    if run.lot is None:
        return None
    whole = [twin for twin in twins if twin.whole]
    for twin in whole:
        old = twin.run
        if old.lot == run.lot and (old.verdict is not None or old.origin == "measured"):
            return old.id
    # A failure is never hidden for being old.
    if run.verdict is Verdict.FAIL:
        return None
    for twin in whole:
        if not _is_current(twin, twins, store):
            return twin.run.id
    source = next((twin.run.id for twin in whole), exported_from(run))
    own = own_runs(store.summaries(run.lot, run.serial)) if source else []
    said = (each for each in own if each.is_valid or each.shows_failure or each.altered)
    return source if any(each.started_at > run.started_at for each in said) else None


def _alike(run: Run, twins: list[Twin]) -> list[Finding]:
    """Equal readings of another device, where they may be a model's or only a file renamed."""
    for twin in twins:
        if twin.holds and twin.whole and run.serial not in twin.run.serials:
            pair, serial = twin.pairs[0].label, twin.run.serial or "—"
            return [Finding.of("readings_alike", pair=pair, serial=serial, run=twin.run.id)]
    return []
