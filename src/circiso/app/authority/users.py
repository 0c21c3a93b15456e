"""Adding, changing and removing users, and the way back when no quality password is known."""

import getpass
import socket
from collections.abc import Callable
from dataclasses import replace
from typing import Literal, cast, get_args

from circiso.app.authority.rights import (
    NEW_PASSWORD,
    acting_name,
    as_user,
    authority_of,
    hashed,
    require,
    secret,
)
from circiso.app.values import reason_given
from circiso.core.text import Text, msg
from circiso.engine.session import label
from circiso.errors import AccessError, InputError
from circiso.record.authority import ROLES, Authority, Entry, EntryKind, UserRole
from circiso.record.document_types import UsersDocument
from circiso.record.run import now
from circiso.store.authority import add_entry, forget_guesses
from circiso.store.store import DEFAULT_LOCATION, Location, Store

Action = Literal["list", "add", "role", "password", "remove", "recover"]

MIN_PASSWORD_LENGTH = 8


def change_user(
    store: Store,
    action: str,
    name: str | None,
    role: str | None,
    new_password: Callable[[], str],
    reason: str | None = None,
) -> Authority:
    """Returns the entries as they then stand. A password is asked for only if all else is right."""
    kind = cast("EntryKind", _one_of(action, get_args(Action), "ACTION"))
    if name is None:
        raise InputError(msg("{name} must be given.", name="NAME"))
    name = label(name, "NAME")
    if kind in ("add", "role"):
        role = _one_of(role, ROLES, "--role")
    elif role is not None:
        raise InputError(msg("{option} is only for {whose}.", option="--role", whose="add, role"))
    why = reason_given(reason or "") if reason or kind == "recover" else None
    before = authority_of(store)
    asked = Entry(kind, _who(store, before, kind, name), name, cast("UserRole", role), reason=why)
    _completed(asked, before)
    if kind in ("add", "password", "recover"):
        asked = replace(asked, password_hash=hashed(_sound(new_password())))

    def make(known: Authority) -> Entry:
        # Another first user may have come in between.
        if known.needs_sign_in and not before.needs_sign_in:
            raise AccessError.of("sign_in_needed.nobody", act=msg("manage users"))
        return replace(_completed(asked, known), at=now())

    after = add_entry(store.database, make)
    if asked.password_hash is not None:
        forget_guesses(store.database, after.entries[-1].name)
    return after


def _who(store: Store, known: Authority, kind: EntryKind, name: str) -> str:
    if kind == "recover" or not known.needs_sign_in:
        try:
            return f"{getpass.getuser()}@{socket.gethostname()}"
        except (OSError, KeyError, ImportError):
            return socket.gethostname()
    own = kind == "password" and known.user(acting_name() or "") == known.user(name)
    return require(store, "own_password" if own else "manage_users") or ""


def _completed(asked: Entry, known: Authority) -> Entry:
    """With what the user keeps from before. Raises InputError for what cannot be done."""
    old = known.user(asked.name)
    if asked.kind == "add" and old is not None:
        raise InputError(msg("There is a user {name} already.", name=old.name))
    if asked.kind == "recover" and known.needs_sign_in:
        return replace(asked, name=old.name if old else asked.name, role="quality")
    if asked.kind != "add":
        if old is None:
            raise InputError(msg("There is no user {name}.", name=asked.name))
        asked = replace(asked, name=old.name)
        if asked.kind == "role":
            asked = replace(asked, password_hash=old.password_hash)
        elif asked.kind == "password":
            asked = replace(asked, role=old.role)
    users = Authority([*known.entries, asked]).users.values()
    if not any(each.role == "quality" for each in users):
        raise InputError(msg("The first user, and always at least one, has the role “quality”."))
    return asked


def _one_of(value: str | None, choices: tuple[str, ...], option: str) -> str:
    if value is None:
        raise InputError(msg("{name} must be given.", name=option))
    if value.lower() not in choices:
        listed = ", ".join(choices)
        problem = msg("“{value}” is not one of: {choices}.", value=value, choices=listed)
        raise InputError(msg("{file}: {problem}", file=option, problem=problem))
    return value.lower()


def _sound(password: str) -> str:
    if len(password) < MIN_PASSWORD_LENGTH:
        text = msg("A password needs at least {count} characters.", count=MIN_PASSWORD_LENGTH)
        raise InputError(text)
    return password


def typed_twice(first: str, second: str) -> str:
    """The new password, if both are the same."""
    if first != second:
        raise InputError(msg("The two passwords differ."))
    return first


def manage_users(
    store: Location,
    action: str,
    name: str | None,
    role: str | None,
    reason: str | None,
    ask: Callable[[Text], str] | None = None,
) -> Authority:
    """For the terminal and for scripts. `ask` reads a password unseen."""

    def new_password() -> str:
        first = secret(NEW_PASSWORD, msg("New password of {name}:", name=name), ask)
        return typed_twice(first, secret(NEW_PASSWORD, msg("The same again:"), ask))

    if action.lower() == "list":
        return authority_of(store)
    with Store(store, create=action.lower() == "add") as opened:
        return change_user(opened, action, name, role, new_password, reason)


def users_document(known: Authority) -> UsersDocument:
    """The JSON of `user`. It has no hash."""
    return {
        "users": [{"name": each.name, "role": each.role or ""} for each in known.users.values()],
        "history": [
            {
                "kind": each.kind,
                "name": each.name,
                "role": each.role,
                "revision": each.revision,
                "who": each.who,
                "reason": each.reason,
                "at": each.at.isoformat(),
            }
            for each in known.entries
        ],
    }


def user(
    action: Action,
    name: str | None = None,
    *,
    role: UserRole | None = None,
    reason: str | None = None,
    store: Location = DEFAULT_LOCATION,
    user: str | None = None,
) -> UsersDocument:
    """List or change the store's users. A new password is in CIRCISO_NEW_PASSWORD, or is asked for.

    Args:
        action: `list`, `add`, `role`, `password`, `remove`, or `recover` for a lost password.
        name: The user that it concerns.
        role: For `add` and `role`: `operator`, `engineer` or `quality`.
        reason: For the record; needed to recover.
        store: An SQLite file or a PostgreSQL URL.
        user: Who signs in. The password is in CIRCISO_PASSWORD, or is asked for.

    Returns:
        What `circiso user --json` prints: the users, and every change and approval so far.

    Raises:
        InputError: A value cannot be used, or the right is missing.
        StoreError: The store cannot be opened, read or written.
    """
    with as_user(user):
        return users_document(manage_users(store, action, name, role, reason))
