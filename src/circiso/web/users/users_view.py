"""The users, the approval of products, and the record of both."""

from collections.abc import Callable
from functools import partial

import yaml
from nicegui import ui

from circiso.app.authority.approvals import approve_product, changes, revision_of
from circiso.app.authority.users import change_user, typed_twice
from circiso.core.text import Text, joined, msg
from circiso.errors import InputError
from circiso.record.authority import ROLES, Authority, user_role_text
from circiso.specs.loading import load
from circiso.specs.product import Product
from circiso.store.store import Store
from circiso.web.kit import Kit, Region, box
from circiso.web.setup.spec_form import slow_button
from circiso.web.station import choices


def users_view(
    kit: Kit, store: Store, settings: choices.Settings, known: Authority, *, local: bool
) -> None:
    """The first user takes the store over, so only a `local` browser adds that one."""
    kit.findings(known.findings)
    if known.needs_sign_in:
        _signed_in(kit, known)
    with box("columns"):
        if known.needs_sign_in:
            with kit.card(msg("Approval of products"), "setup approvals"):
                _approvals(kit, store, settings, known)
        with kit.card(msg("Users"), "setup users"):
            users = known.users.values()
            kit.table([], [[each.name, user_role_text(each.role or "operator")] for each in users])
            if not known.needs_sign_in:
                kit.text(msg("There are no users, so anyone may do anything."))
            if known.needs_sign_in or local:
                _user_form(kit, store, known)
    if known.entries:
        with kit.card(msg("Changes and approvals"), "history"):
            kit.table(
                [msg("Time"), msg("What was done"), msg("By whom"), msg("Reason")],
                [[kit.moment(e.at), e.text, e.who, e.reason or ""] for e in known.entries[::-1]],
            )


def _signed_in(kit: Kit, known: Authority) -> None:
    def sign_out() -> None:
        kit.seat.leave()
        ui.navigate.to("/sign-in")

    with box("card"), box("actions"):
        if (user := known.user(kit.seat.name or "")) is None or user.role is None:
            kit.link(msg("Sign in"), "/sign-in", "key go")
            return
        role = user_role_text(user.role)
        kit.text(msg("Signed in: {name}, {role}", name=user.name, role=role), "strong")
        kit.button(msg("Sign out"), sign_out)
        if kit.seat.has_lost_rights:
            kit.link(msg("Sign in again"), "/sign-in", "key go")
            kit.text(msg("The page was idle, and has only an operator's rights now."))
        else:
            kit.link(msg("Sign in as someone else"), "/sign-in", "key")


def _approvals(kit: Kit, store: Store, settings: choices.Settings, known: Authority) -> None:
    def decide(reference: str, shown: Product, *, withdraw: bool) -> None:
        # Nobody approves what they have not seen.
        if load(Product, reference) != shown:
            raise InputError(msg("The file has changed since it was shown. Load this page again."))
        approve_product(store, shown, (why.value or "").strip() or None, withdraw=withdraw)

    listed, why, outcome = box("stack"), kit.field(msg("Reason")), Region("outcome")
    for offer in choices.products(settings):
        try:
            product = load(Product, offer.reference)
        except InputError:
            continue
        revision = revision_of(known, product)
        with listed, box("product"):
            kit.text(offer.title, "strong")
            kit.text(_standing(known, product), "standing")
            with box(tag="details"):
                kit.text(msg("Details"), tag="summary")
                kit.text(yaml.safe_dump(product.snapshot(), allow_unicode=True), "caption", "pre")
            with box("actions"):
                act = partial(decide, offer.reference, product)
                if revision is None or not known.is_current(revision):
                    _button(kit, msg("Approve"), outcome, partial(act, withdraw=False))
                if revision is not None and revision.kind == "approve":
                    title = msg("Withdraw the approval")
                    _button(kit, title, outcome, partial(act, withdraw=True))


def _standing(known: Authority, product: Product) -> Text:
    if (own := revision_of(known, product)) is not None:
        if known.is_current(own):
            return msg(
                "Approved: revision {revision}, by {who}.", revision=own.revision, who=own.who
            )
        return msg("Revision {revision}, replaced or withdrawn.", revision=own.revision)
    differences = [
        msg(
            "Differs from revision {revision} in: {keys}.",
            revision=each.revision,
            keys=", ".join(changes(each, product)),
        )
        for each in known.revisions
        if each.name == product.name and known.is_current(each)
    ]
    return joined([msg("Not approved."), *differences], " ")


def _user_form(kit: Kit, store: Store, known: Authority) -> None:
    def change(action: str) -> None:
        given = role.value if action in ("add", "role") else None
        password = partial(typed_twice, first.value or "", second.value or "")
        change_user(store, action, (name.value or "").strip(), given, password)

    with box("fields"):
        name = kit.field(msg("User's name"))
        roles = {each: kit(user_role_text(each)) for each in ROLES}
        role = kit.choice(msg("Rights"), roles, "operator" if known.needs_sign_in else "quality")
    with box("fields"):
        first, second = (
            kit.field(title).props("type=password autocomplete=new-password")
            for title in (msg("New password"), msg("The same again"))
        )
    titles = {"add": msg("Add the user")}
    if known.needs_sign_in:
        titles |= {
            "role": msg("Set the rights"),
            "password": msg("Set the password"),
            "remove": msg("Remove the user"),
        }
    else:
        note = msg("Once there is a user, acts need a sign-in, and lots need an approved product.")
        kit.text(note, "caption")
    actions, outcome = box("actions"), Region("outcome")
    with actions:
        for action, title in titles.items():
            _button(kit, title, outcome, partial(change, action))


def _button(kit: Kit, title: Text, outcome: Region, work: Callable[[], None]) -> None:
    slow_button(kit, title, outcome, work, lambda _: ui.navigate.reload(), "small")
