"""A lot keeps the specs of its first verdict, whether that was measured or came from files."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import Any

from circiso.core.conditions import Conditions
from circiso.core.result import Verdict
from circiso.core.text import joined, msg
from circiso.errors import InputError
from circiso.record.lot import LotRecord
from circiso.record.run import Run
from circiso.specs.base import Spec, validate
from circiso.specs.bench import Bench
from circiso.specs.procedure import Procedure
from circiso.specs.product import Product
from circiso.specs.setup import Setup
from circiso.specs.yaml_document import Document
from circiso.store import facts
from circiso.store.store import Store

# What can be mended in mid-lot without changing what is measured.
_FREE_KEYS = (
    "address", "timeout", "baud", "visa", "verified_until", "certificate", "simulation",
    "serial_pattern", "max_wait", "dry_air", "laboratory", "calcheck", "calcheck_life", "hand_off",
    # Renewed while lots are open. Each run keeps what it used.
    "characterization", "characterization_life", "measured_vswr",
)  # fmt: skip
_LATEST = 10


class OtherSpecsError(InputError):
    """What was to join a lot has specs other than the lot's."""


def judged_ids(record: LotRecord) -> set[str]:
    """The runs that bind the lot to their specs. A drift withdraws a verdict, but not its specs."""
    return {run.id for run in record.runs if (run.counts or run.altered) and not run.voided}


def require_same_specs(
    setup: Setup, conditions: Conditions, store: Store, record: LotRecord, *, fix: bool
) -> None:
    """With `fix`, the specs that the lot does not have yet become its own."""
    lot, judged = record.id, judged_ids(record)
    # A lot that was begun from files has its specs in its runs.
    for run in record.runs:
        if run.id in judged and not run.altered:
            if run.origin == "files":
                first = store.load(run.id)
                _require_product(lot, first.specs.get("product"), setup.product.snapshot(), store)
                _require_terms(lot, _terms(conditions), [_terms(first.conditions)])
            break
    # Each station has its own bench; product and procedure are the lot's.
    specs: dict[str, Spec] = {
        "product": setup.product,
        "procedure": setup.procedure,
        f"bench {setup.bench.name}": setup.bench,
    }
    for name, spec in specs.items():
        current, fact = spec.snapshot(), facts.spec(name)
        if fix:
            store.set_fact(lot, fact, current, keep_first=True)
        changed = _changed(type(spec), store.fact(lot, fact) or current, current, store)
        if changed and spec is setup.bench and _never_worked(record, setup.bench.name):
            store.set_fact(lot, fact, current if fix else None)
        elif changed and spec is setup.bench:
            raise _other_specs(lot, name, changed)
        elif changed:
            way_out = msg("With --product as-begun the lot goes on by its own copies.")
            raise OtherSpecsError(joined([_other_specs(lot, name, changed).text, way_out], " "))


def kept_specs(store: Store, record: LotRecord) -> tuple[Product | None, Procedure | None]:
    """The lot's own copies. One that was begun from files has no procedure yet."""
    judged, document = judged_ids(record), Document(store.name)
    product, procedure = (store.fact(record.id, facts.spec(n)) for n in ("product", "procedure"))
    if product is None:
        whole = [run.id for run in record.runs if run.id in judged and not run.altered]
        product = next((run.specs.get("product") for run in store.headers(whole[:1])), None)
    return (
        None if product is None else validate(Product, product, document),
        None if procedure is None else validate(Procedure, procedure, document),
    )


def changed_keys(kept: Spec, current: Spec) -> list[str]:
    """The keys that a lot is held to, and in which the two differ."""
    return sorted(differences(kept.snapshot(), current.snapshot(), _FREE_KEYS))


def release_specs(store: Store, record: LotRecord) -> None:
    """Let a lot that has no verdict take other specs. Its references so far show nothing then."""
    store.set_fact(record.id, facts.UNDER_OTHER_SPECS, [run.id for run in record.runs])
    store.forget_facts(record.id, facts.OF_THE_SPECS)


def require_same_terms(runs: Sequence[Run], store: Store, record: LotRecord) -> None:
    """For runs from files, which join a lot only if they were judged as its devices were."""
    lot, judged = record.id, judged_ids(record)
    before = list(store.headers([run.id for run in record.runs if run.id in judged]))
    product = store.fact(lot, facts.spec("product"))
    product = next((run.specs.get("product") for run in before), product)
    terms = [terms_of(run) for run in before]
    terms = list({repr(each): each for each in terms}.values())
    pairs = {frozenset(p.pair for p in run.pairs) for run in record.runs if run.id in judged}
    for run in runs:
        _require_product(lot, product, run.specs.get("product"), store)
        own = terms_of(run)
        if (bench := run.specs.get("bench")) is not None:
            alike = [each.specs["bench"] for each in before if each.bench == run.bench]
            if not alike:
                # Another station, with its own load.
                del own["load"]
            elif changed := _changed(Bench, alike[0], bench, store):
                raise _other_specs(lot, f"bench {run.bench}", changed)
        _require_terms(lot, own, terms)
        held = {pair.pair for pair in run.pairs}
        if run.verdict is Verdict.PASS and pairs and not any(each <= held for each in pairs):
            raise _other_specs(lot, "files", ["pairs"])


def like_the_latest(runs: Sequence[Run], store: Store, lot: str) -> bool:
    """Whether the lot's last few devices show that these runs fit, so that no more need be read."""
    latest = LotRecord(lot, store.summaries(lot, last=_LATEST))
    benches = {run.bench for run in latest.runs if run.is_valid}
    if not all(run.bench in benches for run in runs):
        return False
    try:
        require_same_terms(runs, store, latest)
    except OtherSpecsError:
        return False
    return True


def require_one_limit(runs: Sequence[Run], lot: str) -> None:
    """Exported traces bring their own limits, so one folder may hold several."""

    def asked(run: Run) -> dict[str, object]:
        limits = {replace(each, start_hz=0.0, stop_hz=0.0) for each in run.conditions.limits}
        return {"product": run.product, "limit": limits, "method": run.conditions.method}

    for run in runs[1:]:
        _require_terms(lot, asked(run), [asked(runs[0])])


def _terms(conditions: Conditions) -> dict[str, object]:
    """What a verdict means. Frequencies are rounded, as files round them."""
    return {
        "method": conditions.method,
        "limit": [replace(each, start_hz=0.0, stop_hz=0.0) for each in conditions.limits],
        "band": [f"{each.start_hz:.6e} {each.stop_hz:.6e}" for each in conditions.limits],
        "decision": (conditions.decision, conditions.corrected),
    }


def terms_of(run: Run) -> dict[str, object]:
    """What its verdict means, with the load that it was measured with."""
    return _terms(run.conditions) | {"load": round(run.conditions.load_vswr, 3)}


def _require_terms(lot: str, own: dict[str, object], known: list[dict[str, object]]) -> None:
    changes = ([key for key in own if own[key] != each[key]] for each in known)
    if changed := min(changes, key=len, default=None):
        raise _other_specs(lot, "verdict", changed)


def _require_product(lot: str, kept: Any, current: Any, store: Store) -> None:
    if kept is not None and current is None:
        raise _other_specs(lot, "product", ["--product"])
    if kept is not None and (changed := _changed(Product, kept, current, store)):
        raise _other_specs(lot, "product", changed)


def _changed(kind: type[Spec], first: Any, current: Any, store: Store) -> list[str]:
    if first == current:
        return []
    # Validated again, so that defaults added by a later release are no change.
    return changed_keys(*(validate(kind, s, Document(store.name)) for s in (first, current)))


def _other_specs(lot: str, name: str, keys: list[str]) -> InputError:
    text = msg(
        "Lot {lot} was started with other specs ({name}: {keys}). Restore the file, or start a "
        "new lot.",
        lot=lot,
        name=name,
        keys=", ".join(keys),
    )
    return OtherSpecsError(text)


def differences(first: Any, current: Any, free: Collection[str], key: str = "") -> Iterator[str]:
    """The dotted keys under which two snapshots differ, but for those named in `free`."""
    if isinstance(first, dict) and isinstance(current, dict):
        for name in first.keys() | current.keys():
            values = first.get(name), current.get(name)
            if name not in free or (name == "address" and "sim" in values):
                yield from differences(*values, free, f"{key}.{name}".lstrip("."))
    elif first != current:
        yield key


def _never_worked(record: LotRecord, bench: str) -> bool:
    """A bench that has given only faults, say for a wrong driver, may still be put right."""
    own = (run for run in record.runs if run.bench == bench and not run.voided)
    return all(run.verdict is Verdict.ERROR for run in own)
