"""The page's server: one socket, one station, and a safe bench on every way out."""

import asyncio
import os
import signal
import socket
from collections.abc import Callable, Iterable

import uvicorn
from fastapi import FastAPI
from nicegui import app as nicegui_app
from nicegui import binding, ui

from circiso.app.workspace import Workspace
from circiso.core.findings import Finding
from circiso.core.text import msg
from circiso.errors import InputError
from circiso.i18n import Language
from circiso.specs.setup import load_bench
from circiso.web.guard import Guard
from circiso.web.manual import add_manual
from circiso.web.nicegui_internals import drop_tabs
from circiso.web.pages import add_pages
from circiso.web.server_state import ServerState
from circiso.web.station.choices import Settings

_ICON = (
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 32 32" fill="none" stroke="#1b5fb0" '
    'stroke-width="4"><circle cx="16" cy="18" r="8"/><path d="M16 10V0M9 22l-9 5M23 22l9 5"/></svg>'
)


class _Server(uvicorn.Server):
    def __init__(
        self, config: uvicorn.Config, server_state: ServerState, ready: Callable[[], None]
    ) -> None:
        super().__init__(config)
        self._server_state, self._ready = server_state, ready

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        await super().startup(sockets)
        # A closed terminal ends the server in the same order as Ctrl-C.
        hang_up = getattr(signal, "SIGHUP", None)
        if hang_up is not None and signal.getsignal(hang_up) != signal.SIG_IGN:
            signal.signal(hang_up, lambda _, frame: self.handle_exit(signal.SIGINT, frame))
        if self._server_state.controller is not None:
            self._server_state.controller.resume()
        self._ready()

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        # The bench first: a browser can take its time to let go.
        await asyncio.to_thread(self._server_state.close)
        await super().shutdown(sockets)


def serve(
    settings: Settings,
    store: str,
    address: tuple[str, int],
    token: str | None,
    language: Language,
    ready: Callable[[str], None],
    warn: Callable[[Iterable[Finding]], None],
    workspace: Workspace | None = None,
    any_port: bool = False,
) -> None:
    """Until a signal comes. `ready` gets the page's URL; `warn`, what could not be made safe.

    With `any_port`, a port that is taken gives way to a free one.
    """
    # FastAPI would export traces to wherever the environment says.
    app = FastAPI(openapi_url=None, telemetry={"auto_configure": False})
    guard = Guard(app, address[0], token, language)
    if workspace is None:
        load_bench(settings.bench)
    _require_folders(settings)
    with _listen(*address, any_port) as listener:
        server_state = ServerState(settings, store, workspace)
        try:
            add_pages(server_state, language)
            add_manual()
            # On a busy PC, its warning after 10 ms would fill the operator's console.
            binding.MAX_PROPAGATION_TIME = float("inf")
            nicegui_app.on_shutdown(drop_tabs)
            ui.run_with(
                app,
                title="circiso",
                favicon=_ICON,
                tailwind=False,
                binding_refresh_interval=None,
                reconnect_timeout=8.0,
                gzip_middleware_factory=None,
                show_welcome_message=False,
            )
            config = uvicorn.Config(
                guard,
                log_level="warning",
                proxy_headers=False,
                server_header=False,
                timeout_graceful_shutdown=2,
                ws="wsproto",
            )
            url = _url(address[0], listener.getsockname()[1])
            _Server(config, server_state, lambda: ready(url)).run([listener])
        finally:
            warn(server_state.close())
            server_state.close_store()


def _require_folders(settings: Settings) -> None:
    for folder in settings.folders:
        if not folder.is_dir():
            raise InputError(msg("{folder}: there is no such folder.", folder=folder))


def _listen(host: str, port: int, any_port: bool = False) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        return socket.create_server((host, port), family=family)
    except (OSError, TypeError) as error:
        if any_port:
            return _listen(host, 0)
        known = isinstance(error, OSError) and (error.errno or 0) > 0
        text = msg(
            "Cannot listen on {host}, port {port}: {cause}. Is the page open already? Otherwise "
            "choose another --port.",
            host=host,
            port=port,
            cause=os.strerror(error.args[0]) if known else error,
        )
        raise InputError(text) from None


def _url(host: str, port: int) -> str:
    if host in ("", "0.0.0.0", "::"):
        host = socket.gethostname()
    return f"http://[{host}]:{port}/" if ":" in host else f"http://{host}:{port}/"
