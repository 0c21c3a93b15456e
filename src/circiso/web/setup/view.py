"""The first screen of an empty workspace, and the steps of the set-up."""

from functools import partial

from nicegui import ui

from circiso.app.workspace import Workspace
from circiso.core.text import msg
from circiso.web.kit import Kit, Region, address, box
from circiso.web.server_state import ServerState
from circiso.web.setup.backup_view import restore_view
from circiso.web.setup.bench_view import BENCH_STEPS, BenchView
from circiso.web.setup.product_view import ProductView
from circiso.web.setup.spec_form import slow_button


def welcome_view(kit: Kit, server_state: ServerState, workspace: Workspace) -> None:
    with kit.card(msg("There is no bench here yet"), "setup welcome"):
        kit.findings(server_state.problems)
        outcome = Region("outcome")
        with box("offers"):
            with box("stack"):
                kit.link(msg("Set up the bench"), "/setup", "key go")
                kit.text(msg("Choose the analyser, describe the loads, then the product."))
            with box("stack"):
                title = msg("Try the demo")
                slow_button(
                    kit, title, outcome, server_state.open_demo, lambda _: ui.navigate.to("/")
                )
                kit.text(msg("Measure simulated devices on simulated instruments."))
        _folder_line(kit, workspace)
    with kit.card(msg("Or restore a backup"), "setup restore"):
        restore_view(kit, server_state)


def setup_view(
    kit: Kit, server_state: ServerState, workspace: Workspace, step: str, product: str
) -> None:
    """`product` is the name of a product's file."""
    titles = {
        "analyser": msg("The analyser"),
        "loads": msg("The loads"),
        "rest": msg("The rest"),
        "product": msg("The product"),
        "procedure": msg("The procedure"),
    }
    own, bench = server_state.own, None
    if step not in (titles if own else BENCH_STEPS):
        step = "analyser"

    def turn_to(name: str) -> None:
        if bench is not None and name in BENCH_STEPS:
            bench.turn_to(name)
        else:
            ui.navigate.to(address("/setup", step=name, product=product))

    def turned(name: str) -> None:
        for each, button in buttons.items():
            button.classes(**{"add" if each == name else "remove": "here"})
        # So that a reload, or the other language, shows the same step.
        if name in BENCH_STEPS:
            ui.navigate.history.replace(address("/setup", step=name, product=product))

    with box("steps"):
        buttons = {
            name: kit.button(f"{number}. {kit(title)}", partial(turn_to, name), f"to-{name}")
            for number, (name, title) in enumerate(titles.items(), start=1)
        }
    for name, button in buttons.items():
        button.props["disabled"] = own is None and name not in BENCH_STEPS
    if own is None or step in BENCH_STEPS:
        bench = BenchView(kit, server_state, workspace, turned)
        bench.turn_to(step)
    else:
        turned(step)
        view = ProductView(kit, server_state, workspace, own.bench, product)
        view.product() if step == "product" else view.procedure()
    _folder_line(kit, workspace)


def _folder_line(kit: Kit, workspace: Workspace) -> None:
    words = msg("The files and the results are kept in {folder}", folder=workspace.folder)
    kit.text(words, "caption folder")
