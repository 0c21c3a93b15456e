"""Who may do what. Every act calls `require`, whichever front it came from.

A front only says who is acting, with `acting`. Where none has said so, nobody is.
"""

import getpass
import math
import os
import sys
import time
import unicodedata
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import partial

import argon2

from circiso.core.text import Text, msg
from circiso.errors import AccessError, InputError
from circiso.i18n import render, system_language
from circiso.record.authority import ROLES, Authority, Entry, UserRole, user_role_text
from circiso.store.authority import guess, read_authority
from circiso.store.database import is_url, store_name
from circiso.store.store import Location, Store

# Each act with the least role that may do it, and the words that end "… may not".
# What only reads, stops a run or makes the bench safe is no act.
ACTS: dict[str, tuple[UserRole, Text]] = {
    "measure": ("operator", msg("measure")),
    "analyze": ("operator", msg("store results from saved files")),
    "calcheck": ("operator", msg("check the calibration")),
    "certificate": ("operator", msg("issue a certificate")),
    "order": ("operator", msg("give a lot its order")),
    "own_password": ("operator", msg("change a password")),
    "set_up": ("engineer", msg("set up benches and products")),
    "characterize": ("engineer", msg("characterise the loads")),
    "recompute": ("engineer", msg("judge a run by other limits")),
    "void": ("quality", msg("void a run")),
    "correct": ("quality", msg("correct a serial")),
    "close": ("quality", msg("close or reopen a lot")),
    "approve": ("quality", msg("approve products")),
    "manage_users": ("quality", msg("manage users")),
}

PASSWORD, NEW_PASSWORD = "CIRCISO_PASSWORD", "CIRCISO_NEW_PASSWORD"
HASHER = argon2.PasswordHasher()
# A longer pause is reported, and not waited out.
_WAITED_S = 4.0


@dataclass
class Login:
    """Someone who says that they are `name`. The password is asked for when an act first needs it.

    `proven` is the hash that it matched. A `lapsed` login has only an operator's rights.
    """

    name: str | None = None
    password: Callable[[], str] = field(default=str, repr=False)
    proven: str | None = field(default=None, repr=False)
    lapsed: bool = False


_ACTING: ContextVar[Login | None] = ContextVar("acting", default=None)


@contextmanager
def acting(login: Login | None) -> Iterator[None]:
    """The acts within are this login's. Another thread needs a copy of the context."""
    token = _ACTING.set(login)
    try:
        yield
    finally:
        _ACTING.reset(token)


@contextmanager
def as_user(name: str | None, ask: Callable[[Text], str] | None = None) -> Iterator[None]:
    """For `--user` and `user=`. With no name, whoever is acting already goes on."""
    if name is None:
        yield
        return
    prompt = msg("Password of {name}:", name=name)
    with acting(Login(name, partial(secret, PASSWORD, prompt, ask))):
        yield


def acting_name() -> str | None:
    """As it was given, and not yet proven."""
    return (_ACTING.get() or Login()).name


def secret(variable: str, prompt: Text, ask: Callable[[Text], str] | None = None) -> str:
    """A password from the environment, or else typed unseen."""
    if given := os.environ.get(variable):
        return given
    try:
        if sys.stdin and sys.stdin.isatty():
            return ask(prompt) if ask else getpass.getpass(f"{render(prompt, system_language())} ")
    except EOFError:
        pass
    raise InputError(msg("There is nobody to ask for the password. Set {name}.", name=variable))


def authority_of(store: Store | Location) -> Authority:
    """A store that is not there has no users, and is not created by a look."""
    if isinstance(store, Store):
        return store.database.read(read_authority)
    if not (is_url(os.fspath(store)) or os.path.isfile(store)):
        return Authority()
    with Store(store, create=False) as opened:
        return authority_of(opened)


def require(store: Store | Location, act: str) -> str | None:
    """The name of the user who does this act, for the record. None in a store without users.

    Raises AccessError unless they are signed in and have the right.
    """
    needed, words = ACTS[act]
    known, login = authority_of(store), _ACTING.get() or Login()
    if not known.needs_sign_in:
        if login.name is not None and login.proven is None:
            name = store.name if isinstance(store, Store) else store_name(store)
            raise AccessError.of("sign_in_failed.no_users", store=name)
        return None
    if not known.trusted:
        raise AccessError.of("authority_altered")
    if login.name is None:
        raise AccessError.of("sign_in_needed.nobody", act=words)
    if login.proven is None:
        login.proven = sign_in(store, login.name, login.password()).password_hash
    user = known.user(login.name)
    if user is None or user.role is None or user.password_hash != login.proven:
        raise AccessError.of("sign_in_needed.changed", name=login.name)
    if ROLES.index(user.role) < ROLES.index(needed):
        raise AccessError.of(
            "right_missing",
            name=user.name,
            role=user_role_text(user.role),
            act=words,
            needed=user_role_text(needed),
        )
    if login.lapsed and needed != "operator":
        raise AccessError.of("sign_in_needed.lapsed", act=words)
    return user.name


def sign_in(store: Store | Location, name: str, password: str) -> Entry:
    """The user whose password this is. Raises AccessError, and slows the next try, if none."""
    if not isinstance(store, Store):
        with Store(store, create=False) as opened:
            return sign_in(opened, name, password)
    user = authority_of(store).user(name)
    # An unknown name is neither kept nor shown: it may be a password in the wrong field.
    counted = "" if user is None else user.name
    while True:
        right, left_s = guess(store.database, counted, partial(_matches, user, password))
        if right and user is not None:
            return user
        if not left_s:
            raise AccessError.of("sign_in_failed.wrong")
        if left_s > _WAITED_S:
            raise AccessError.of("sign_in_failed.slowed", seconds=math.ceil(left_s))
        time.sleep(left_s)


def hashed(password: str) -> str:
    """With its salt and its parameters."""
    return HASHER.hash(_bytes(password))


def _matches(user: Entry | None, password: str) -> bool:
    try:
        return user is not None and HASHER.verify(user.password_hash or "", _bytes(password))
    except (argon2.exceptions.VerificationError, argon2.exceptions.InvalidHashError):
        return False


def _bytes(password: str) -> bytes:
    """A letter such as й is the same however a keyboard composes it."""
    return unicodedata.normalize("NFC", password).encode(errors="backslashreplace")
