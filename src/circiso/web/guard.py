"""Keeps other sites and other machines away from a page that switches RF and moves motors."""

import hashlib
import ipaddress
import re
import secrets
import socket

from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.responses import HTMLResponse, PlainTextResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from circiso.core.text import msg
from circiso.errors import InputError
from circiso.i18n import Language, render

MIN_TOKEN_LENGTH = 16
MAX_UPLOAD_BYTES = 200_000_000

_HOST = re.compile(r"(?:\[([0-9a-f:.]+)\]|([a-z0-9._-]+))(?::[0-9]{1,5})?")
# Vue compiles its templates in the browser, hence the two "unsafe" sources.
_POLICY = (
    "default-src 'self'; script-src 'self' 'unsafe-inline' 'unsafe-eval'; "
    "style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; font-src 'self' data:; "
    "connect-src 'self' ws://{host}; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)
_TOKEN_FORM = (
    '<!doctype html><meta charset="utf-8"><title>circiso</title>'
    '<form action="/" style="font: 24px sans-serif; margin: 30vh auto; width: 22em"><label>{words} '
    '<input name="token" type="password" autofocus style="font: inherit; width: 100%">'
    "</label></form>"
)


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def is_local(request: HTTPConnection) -> bool:
    """By the peer's address, which no header can change."""
    return request.client is not None and is_loopback(request.client.host)


def require_token(host: str, token: str | None) -> None:
    if token is None and not is_loopback(host):
        text = msg(
            "{host} can be reached from other machines, and the page switches RF and moves "
            "motors. Set CIRCISO_TOKEN or give --token.",
            host=host,
        )
        raise InputError(text)
    if token is not None and len(token) < MIN_TOKEN_LENGTH:
        raise InputError(msg("A token needs at least {count} characters.", count=MIN_TOKEN_LENGTH))


class Guard:
    """Stands before the whole application, its websocket included."""

    def __init__(self, app: ASGIApp, host: str, token: str | None, language: Language) -> None:
        require_token(host, token)
        self._app, self._language = app, language
        self._names = set() if is_loopback(host) else {host.lower(), socket.gethostname().lower()}
        self._key = None if token is None else _digest(token)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            await self._app(scope, receive, send)
            return
        # No proxy stands before the page, and NiceGUI would build its addresses from these.
        scope["headers"] = [h for h in scope["headers"] if not h[0].startswith(b"x-forwarded-")]
        request = HTTPConnection(scope)
        own = self._from_own_page(request)
        refusal = self._admit(request) if own else PlainTextResponse("Forbidden", 403)
        if refusal is not None and scope["type"] == "websocket":
            await send({"type": "websocket.close", "code": 1008})
            return

        async def send_guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                host = request.headers["host"] if own else "localhost"
                headers["Content-Security-Policy"] = _POLICY.format(host=host)
                headers["X-Frame-Options"] = "DENY"
                headers["X-Content-Type-Options"] = "nosniff"
                headers["Referrer-Policy"] = "same-origin"
            await send(message)

        await (refusal or self._app)(scope, receive, send_guarded)

    def _from_own_page(self, request: HTTPConnection) -> bool:
        headers = request.headers
        host = headers.get("host", "").lower()
        parts = _HOST.fullmatch(host)
        if parts is None:
            return False
        # A foreign name that resolves to this machine is DNS rebinding.
        name, reached_at = parts[1] or parts[2], (request.scope.get("server") or ("",))[0]
        if not (is_loopback(name) or name in self._names or name == reached_at):
            return False
        if headers.get("origin", f"http://{host}").lower() != f"http://{host}":
            return False
        # Another site may link to the page, and may not load any of it into its own.
        site, target = headers.get("sec-fetch-site", "none"), headers.get("sec-fetch-dest")
        return site in ("none", "same-origin") or target == "document"

    def _admit(self, request: HTTPConnection) -> Response | None:
        if self._key is not None:
            # Cookies are shared between a host's ports, and two stations may share a host.
            cookie = f"circiso-{(request.scope.get('server') or ('', 0))[1]}"
            if _same(_digest(request.query_params.get("token", "")), self._key):
                welcome = RedirectResponse("/", 303)
                welcome.set_cookie(cookie, self._key, httponly=True, samesite="lax")
                return welcome
            if not _same(request.cookies.get(cookie, ""), self._key):
                words = render(msg("Enter this station's token:"), self._language)
                return HTMLResponse(_TOKEN_FORM.format(words=words), 401)
        if request.scope.get("method") == "POST":
            length = request.headers.get("content-length", "")
            if not length.isdecimal() or int(length) > MAX_UPLOAD_BYTES:
                return PlainTextResponse("Too large", 413)
        return None


def _digest(token: str) -> str:
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()


def _same(given: str, key: str) -> bool:
    return secrets.compare_digest(given.encode(errors="replace"), key.encode())
