"""`sim`."""

import time
from typing import Annotated

from typer import Option

from circiso.cli import options as o
from circiso.cli.terminal import command
from circiso.core.text import msg, verbatim


def sim(
    bench: o.Bench,
    product: Annotated[
        str, Option("--product", help="The product that the built-in device is made to.")
    ] = "x-band",
    dut: o.Dut = None,
    as_json: o.Json = False,
    lang: o.Lang = None,
) -> None:
    """Serve the simulated instruments on loopback to any VISA client, until Ctrl-C."""
    with command(lang, as_json) as terminal:
        from circiso.app.station import serve_simulator

        with serve_simulator(bench, product, dut) as served:
            world = served.world
            for role, address in served.addresses.items():
                terminal.say(verbatim(f"{role}: {address}"))
            terminal.document({"addresses": served.addresses})
            terminal.as_json = False  # its one document is out
            prompt = msg("Connect (2-1, 2-1 fixed, 2-1 sliding, through, open):")
            while (line := terminal.read_line(prompt)) is not None:
                with world.lock:
                    world.rewire(world.wiring.retyped(line))
            while True:
                time.sleep(0.5)
