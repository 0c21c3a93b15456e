"""`serve`."""

import logging
import re
import sys
import threading
import webbrowser
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from circiso.cli import options as o
from circiso.cli.terminal import command
from circiso.core.text import msg
from circiso.errors import InputError

_LOOPBACK_URL = re.compile(r"http://(127\.0\.0\.1|localhost|\[::1\]):\d+/")


def serve(
    context: typer.Context,
    bench: Annotated[
        str | None,
        Option(
            "--bench",
            help="A bench file or a bundled name, in place of a workspace; there is then no "
            "set-up. It is read again whenever a shift begins.",
        ),
    ] = None,
    workspace: Annotated[
        Path | None,
        Option(
            "--workspace",
            help="The lab's folder, which also has the store unless --store is given; by default "
            "circiso-lab in the user's. It is made if need be.",
        ),
    ] = None,
    port: Annotated[int, Option("--port", min=0, max=65535, help="0 takes a free one.")] = 8433,
    specs: Annotated[
        list[Path] | None,
        Option("--specs", help="A further folder of product and procedure files; may be repeated."),
    ] = None,
    store: o.Store = o.DEFAULT_STORE,
    host: Annotated[
        str, Option("--host", help="The address to listen on; any but loopback needs a token.")
    ] = "127.0.0.1",
    token: Annotated[
        str | None,
        Option(
            "--token",
            envvar="CIRCISO_TOKEN",
            help="What a browser must present; at least 16 characters.",
        ),
    ] = None,
    no_browser: Annotated[
        bool,
        Option(
            "--no-browser",
            help="Do not open a browser. With --bench, one is opened only from a terminal.",
        ),
    ] = False,
    handler: o.Handler = None,
    dut: o.Dut = None,
    lang: o.Lang = None,
) -> None:
    """Serve the operator's page, until Ctrl-C."""
    with command(lang) as terminal, ExitStack() as stack:
        from circiso.app.workspace import Workspace

        def given(option: str) -> bool:
            source = context.get_parameter_source(option)
            return source is not None and source.name != "DEFAULT"

        if bench is not None and workspace is not None:
            raise InputError(msg("Give either --bench or --workspace."))
        lab = Workspace.at(workspace) if bench is None else None
        if lab is not None and (first := stack.enter_context(lab.held())):
            terminal.say(msg("circiso is running already. Its page is at {url}", url=first))
            if not no_browser and _LOOPBACK_URL.fullmatch(first):
                webbrowser.open(first)
            return

        from circiso.app.handler import command_handler
        from circiso.web import server
        from circiso.web.station.choices import Settings

        def ready(url: str) -> None:
            if lab is not None:
                lab.announce(url)
            terminal.say(msg("The page is at {url} (Ctrl-C stops the server).", url=url), "bold")
            if not no_browser and (lab is not None or sys.stdout.isatty()):
                # Some browsers return only when they are closed.
                threading.Thread(target=webbrowser.open, args=[url], daemon=True).start()

        # The page says that this window has the details of a defect.
        if logging.lastResort is not None:
            logging.getLogger("circiso.web").addHandler(logging.lastResort)
        placer = command_handler(handler) if handler else None
        server.serve(
            Settings(str(lab.bench if lab else bench), specs or (), dut, placer),
            str(lab.store) if lab and not given("store") else store,
            (host, port),
            token,
            terminal.language,
            ready,
            lambda findings: terminal.findings(findings, terminal.err),
            lab,
            any_port=lab is not None and not given("port"),
        )
