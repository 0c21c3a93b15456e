"""`serve`."""

import logging
import sys
from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from circiso.cli import options as o
from circiso.cli.terminal import command
from circiso.core.text import msg


def serve(
    bench: o.Bench,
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
        str | None, Option("--token", envvar="CIRCISO_TOKEN", help="What a browser must present.")
    ] = None,
    no_browser: Annotated[bool, Option("--no-browser", help="Do not open a browser.")] = False,
    handler: o.Handler = None,
    dut: o.Dut = None,
    lang: o.Lang = None,
) -> None:
    """Serve the operator's page, until Ctrl-C."""
    with command(lang) as terminal:
        from circiso.app.handler import command_handler
        from circiso.web import server
        from circiso.web.choices import Settings

        def ready(url: str) -> None:
            terminal.say(msg("The page is at {url} (Ctrl-C stops the server).", url=url), "bold")
            if not no_browser and sys.stdout.isatty():
                typer.launch(url)

        # The page says that this window has the details of a defect.
        if logging.lastResort is not None:
            logging.getLogger("circiso.web").addHandler(logging.lastResort)
        settings = Settings(bench, specs or (), dut, command_handler(handler) if handler else None)
        server.serve(
            settings,
            store,
            (host, port),
            token,
            terminal.language,
            ready,
            lambda findings: terminal.findings(findings, terminal.err),
        )
