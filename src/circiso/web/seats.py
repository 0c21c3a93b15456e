"""Who is signed in at each browser. The server keeps that; a cookie only says which browser."""

import secrets
import time
from asyncio import to_thread, wait_for
from contextlib import suppress

from starlette.requests import HTTPConnection
from starlette.responses import Response

from circiso.app.authority.rights import Login, authority_of
from circiso.engine.lots.resuming import SHIFT_LENGTH
from circiso.errors import CircisoError
from circiso.record.authority import Entry
from circiso.store.store import Location, Store

# With no key or click for this long, only an operator's rights are left.
IDLE_S = 300.0
_LOOK_S = 1.0


class Seat:
    """One browser, with all its tabs."""

    def __init__(self) -> None:
        self._login: Login | None = None
        self._raised = False
        self._began_s = self._active_s = 0.0

    @property
    def login(self) -> Login | None:
        # The wall clock, since the other stands still while a computer sleeps.
        now_s = time.time()
        if abs(now_s - self._began_s) > SHIFT_LENGTH.total_seconds():
            self._login = None
        if self._login is not None and abs(now_s - self._active_s) > IDLE_S:
            self._login.lapsed = True
        return self._login

    @property
    def name(self) -> str | None:
        return login.name if (login := self.login) else None

    @property
    def has_lost_rights(self) -> bool:
        return (login := self.login) is not None and login.lapsed and self._raised

    def take(self, user: Entry) -> None:
        self._login = Login(user.name, proven=user.password_hash)
        self._raised = user.role != "operator"
        self._began_s = self._active_s = time.time()

    def leave(self) -> None:
        self._login = None

    def touch(self) -> None:
        """Rights that have lapsed stay so."""
        if self.login is not None:
            self._active_s = time.time()


class Seats:
    """`has_users` is as of the last `look`. It only shapes the views: `app` checks the rights."""

    def __init__(self) -> None:
        self._by_key: dict[str, Seat] = {}
        self.has_users = False

    async def look(self, store: Store | Location) -> None:
        """A store that is slow must not keep a view, and its STOP, from coming."""
        if not self.has_users:
            with suppress(TimeoutError, CircisoError):
                known = await wait_for(to_thread(authority_of, store), _LOOK_S)
                self.has_users = known.needs_sign_in

    def of(self, request: HTTPConnection) -> Seat:
        return self._by_key.get(request.cookies.get(_cookie(request), "")) or Seat()

    def seat(self, user: Entry, request: HTTPConnection, response: Response) -> None:
        """Under a new key each time. The seat stays, so that open tabs keep what was typed."""
        seat = self._by_key.pop(request.cookies.get(_cookie(request), ""), None) or Seat()
        seat.take(user)
        self._by_key[key := secrets.token_urlsafe(32)] = seat
        self.has_users = True
        response.set_cookie(_cookie(request), key, httponly=True, samesite="lax")


def _cookie(request: HTTPConnection) -> str:
    """Cookies are shared between a host's ports, and two stations may share a host."""
    return f"circiso-user-{(request.scope.get('server') or ('', 0))[1]}"
