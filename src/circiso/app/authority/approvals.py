"""A product's revisions. A revision is the product's content, so an edited file is a new one."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, cast

from circiso.app.authority.rights import as_user, authority_of, require
from circiso.app.station import FilePath
from circiso.app.values import reason_given
from circiso.core.text import msg
from circiso.engine.lots.specs import differences
from circiso.errors import AccessError, InputError
from circiso.record.authority import APPROVAL, Authority, Entry, approval_of, without_approval
from circiso.record.document_types import ApprovalDocument
from circiso.record.run import Run
from circiso.specs.base import validate
from circiso.specs.loading import load
from circiso.specs.product import Product
from circiso.specs.yaml_document import Document
from circiso.store.authority import add_entry
from circiso.store.store import DEFAULT_LOCATION, Location, Store


def revision_of(known: Authority, product: Product) -> Entry | None:
    """The latest entry of the revision that has this content, if it was ever approved."""
    own = (each for each in known.revisions if each.name == product.name)
    return next((each for each in own if not changes(each, product)), None)


def changes(revision: Entry, product: Product) -> list[str]:
    """The keys in which the product differs from the revision."""
    if revision.product == (content := product.snapshot()):
        return []
    # Validated again, so that defaults added by a later release are no change.
    then, present = (_product(each).snapshot() for each in (revision.product, content))
    return sorted(differences(then, present, ()))


def _product(snapshot: Any) -> Product:
    return validate(Product, snapshot, Document("product"))


def approval_for(
    store: Store | Location, product: Product, lot: str | None
) -> dict[str, Any] | None:
    """What a run is to keep of its product's approval. Raises AccessError if its `lot` lacks one.

    A lot that was begun on a revision may be finished on it after another has been approved.
    """
    known = authority_of(store)
    revision = revision_of(known, product)
    if revision is None or revision.kind != "approve":
        if lot is not None and known.needs_sign_in:
            raise AccessError.of("not_approved.content", product=product.name)
        return None
    if not known.is_current(revision):
        if lot is None:
            return None
        if not _begun_on(store, lot, revision):
            number = revision.revision
            raise AccessError.of("not_approved.replaced", product=product.name, revision=number)
    return approval_of(revision)


def _begun_on(store: Store | Location, lot: str, revision: Entry) -> bool:
    if not isinstance(store, Store):
        with Store(store, create=False) as opened:
            return _begun_on(opened, lot, revision)
    own = [run.id for run in store.summaries(lot) if run.counts and run.product == revision.name]
    kept = (run.specs.get(APPROVAL, {}) for run in store.headers(own))
    return any(each.get("revision") == revision.revision for each in kept)


def with_approvals(runs: Sequence[Run], store: Store) -> list[Run]:
    """Runs from files, each with this store's approval, whatever its files say of one."""
    has_users, done = authority_of(store).needs_sign_in, []
    for run in runs:
        specs = without_approval(run.specs)
        product = _product(specs["product"]) if has_users and "product" in specs else None
        if product is not None and _is_judged_by(run, product):
            if approval := approval_for(store, product, run.lot):
                specs[APPROVAL] = approval
        elif has_users and run.lot is not None:
            raise AccessError.of("not_approved.limits", lot=run.lot)
        done.append(replace(run, specs=specs))
    return done


def _is_judged_by(run: Run, product: Product) -> bool:
    own = run.conditions
    return set(own.limits) == set(product.limits) and own.decision == product.decision


def approve_product(
    store: Store, product: Product, reason: str | None = None, *, withdraw: bool = False
) -> Entry:
    """Returns the revision's entry. Approving the current one again adds nothing."""
    if (who := require(store, "approve")) is None:
        raise InputError(msg("An approval needs users. Add the first with: circiso user add"))
    why = reason_given(reason or "") if reason or withdraw else None

    def make(known: Authority) -> Entry | None:
        found = revision_of(known, product)
        if withdraw and (found is None or found.kind != "approve"):
            raise InputError(msg("“{name}” is not approved as it now stands.", name=product.name))
        if found is not None and known.is_current(found) and not withdraw:
            return None
        earlier = (each.revision or 0 for each in known.revisions if each.name == product.name)
        return Entry(
            "withdraw" if withdraw else "approve",
            who,
            product.name,
            revision=found.revision if found else max(earlier, default=0) + 1,
            product=product.snapshot(),
            reason=why,
        )

    return cast("Entry", revision_of(add_entry(store.database, make), product))


def approval_document(revision: Entry) -> ApprovalDocument:
    """The JSON of `approve`."""
    return {
        "product": revision.name,
        "revision": revision.revision or 0,
        "approved": revision.kind == "approve",
        "who": revision.who,
        "at": revision.at.isoformat(),
    }


def approve(
    *,
    product: FilePath,
    withdraw: bool = False,
    reason: str | None = None,
    store: Location = DEFAULT_LOCATION,
    user: str | None = None,
) -> ApprovalDocument:
    """Approve a product as its file now stands, so that lots may start on it.

    Args:
        product: A product file, or a bundled name such as `x-band`.
        withdraw: Take the approval back; lots on this revision then stop.
        reason: For the record; needed to withdraw.
        store: An SQLite file or a PostgreSQL URL.
        user: Who signs in. The password is in CIRCISO_PASSWORD, or is asked for.

    Returns:
        What `circiso approve --json` prints.

    Raises:
        InputError: The file cannot be used, the store has no users, or the right is missing.
        StoreError: The store cannot be opened, read or written.
    """
    with as_user(user), Store(store, create=False) as opened:
        done = approve_product(opened, load(Product, product), reason, withdraw=withdraw)
    return approval_document(done)
