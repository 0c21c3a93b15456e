"""`user` and `approve`."""

from typing import Annotated

from typer import Argument, Option

from circiso.cli import options as o
from circiso.cli.terminal import command
from circiso.core.text import msg

Reason = Annotated[str | None, Option("--reason", help="Why; it stays in the record.")]


def user(
    action: Annotated[str, Argument(help="list, add, role, password, remove or recover.")],
    name: Annotated[str | None, Argument(help="The user that it concerns.")] = None,
    role: Annotated[str | None, Option("--role", help="operator, engineer or quality.")] = None,
    reason: Reason = None,
    store: o.Store = o.DEFAULT_STORE,
    as_json: o.Json = False,
    lang: o.Lang = None,
) -> None:
    """List or change the users. Once a store has one, acts are signed in."""
    with command(lang, as_json) as terminal:
        from circiso.app.authority.users import manage_users, users_document
        from circiso.cli.tables import show_table
        from circiso.record.authority import user_role_text

        known = manage_users(store, action, name, role, reason, terminal.password)
        if action.lower() != "list":
            terminal.say(known.entries[-1].text)
        elif not known.needs_sign_in:
            terminal.say(msg("There are no users, so anyone may do anything."))
        else:
            users = [(u.name, user_role_text(u.role or "operator")) for u in known.users.values()]
            show_table(terminal, [msg("User"), msg("Rights")], users)
            show_table(
                terminal,
                [msg("Time"), msg("What was done"), msg("By whom"), msg("Reason")],
                [[f"{e.at:%Y-%m-%d %H:%M}", e.text, e.who, e.reason or "—"] for e in known.entries],
            )
        terminal.findings(known.findings)
        terminal.document(users_document(known))


def approve(
    product: o.Product,
    withdraw: Annotated[bool, Option("--withdraw", help="Take the approval back.")] = False,
    reason: Reason = None,
    store: o.Store = o.DEFAULT_STORE,
    as_json: o.Json = False,
    lang: o.Lang = None,
) -> None:
    """Approve a product as its file now stands, so that lots may start on it."""
    with command(lang, as_json) as terminal:
        from circiso.app.authority.approvals import approval_document, approve_product
        from circiso.specs.loading import load
        from circiso.specs.product import Product
        from circiso.store.store import Store

        with Store(store, create=False) as opened:
            done = approve_product(opened, load(Product, product), reason, withdraw=withdraw)
        terminal.say(done.text)
        terminal.document(approval_document(done))
