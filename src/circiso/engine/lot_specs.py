"""A lot keeps the specs that its first device was measured with."""

from collections.abc import Collection, Iterator
from typing import Any

from circiso.core.result import Verdict
from circiso.core.text import msg
from circiso.errors import InputError
from circiso.record.run import Run
from circiso.specs.base import Spec, validate
from circiso.specs.product import Product
from circiso.specs.setup import Setup
from circiso.specs.yaml_document import Document
from circiso.store import facts
from circiso.store.store import Store

# What can be mended in mid-lot without changing what is measured.
_FREE_KEYS = ("address", "timeout", "baud", "visa", "verified_until", "certificate", "simulation")


def require_same_specs(setup: Setup, store: Store, lot: str, *, fix: bool) -> None:
    """With `fix`, the specs that the lot does not have yet become its own."""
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
        kept = store.fact(lot, fact) or current
        # Validated again, so that defaults added by a later release are no change.
        first = validate(type(spec), kept, Document(store.name)).snapshot()
        changed = sorted(differences(first, current, _FREE_KEYS))
        if changed and spec is setup.bench and _never_worked(store, lot, setup.bench.name):
            store.set_fact(lot, fact, current if fix else None)
        elif changed:
            raise _other_specs(lot, name, changed)


def require_same_product(run: Run, store: Store, lot: str) -> None:
    """For a run from files, which joins a lot only if it was judged as the lot's product."""
    if (kept := store.fact(lot, facts.spec("product"))) is None:
        return
    first, current = (
        each and validate(Product, each, Document(store.name)).snapshot()
        for each in (kept, run.specs.get("product"))
    )
    if changed := sorted(differences(first, current, _FREE_KEYS)):
        raise _other_specs(lot, "product", changed if current else ["--product"])


def _other_specs(lot: str, name: str, keys: list[str]) -> InputError:
    text = msg(
        "Lot {lot} was started with other specs ({name}: {keys}). Restore the file, or start a "
        "new lot.",
        lot=lot,
        name=name,
        keys=", ".join(keys),
    )
    return InputError(text)


def differences(first: Any, current: Any, free: Collection[str], key: str = "") -> Iterator[str]:
    """The dotted keys under which two snapshots differ, but for those named in `free`."""
    if isinstance(first, dict) and isinstance(current, dict):
        for name in first.keys() | current.keys():
            values = first.get(name), current.get(name)
            if name not in free or (name == "address" and "sim" in values):
                yield from differences(*values, free, f"{key}.{name}".lstrip("."))
    elif first != current:
        yield key


def _never_worked(store: Store, lot: str, bench: str) -> bool:
    """A bench that has given only faults, say for a wrong driver, may still be put right."""
    return all(run.verdict is Verdict.ERROR for run in store.summaries(lot) if run.bench == bench)
