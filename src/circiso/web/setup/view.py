"""The first screen of an empty workspace, and the set-up that writes its files."""

from functools import partial
from pathlib import Path

from nicegui import ui

from circiso.app.diagnosis import diagnose_bench
from circiso.app.spec_files import SpecFile, new_product_path
from circiso.app.workspace import Workspace
from circiso.core.limits import INSERTION_LOSS, VSWR
from circiso.core.text import msg
from circiso.engine.session import CheckResult, Shift
from circiso.errors import InputError
from circiso.specs.bench import Bench
from circiso.specs.procedure import Procedure
from circiso.specs.product import Product
from circiso.specs.setup import load_setup
from circiso.web.desk import Desk
from circiso.web.kit import Kit, Region, Words, address, box
from circiso.web.setup.bench_steps import BenchSteps, diagnosis_view
from circiso.web.setup.spec_form import SpecForm, slow_button
from circiso.web.station import choices


def welcome_view(kit: Kit, desk: Desk, workspace: Workspace) -> None:
    with kit.card(msg("There is no bench here yet"), "setup welcome"):
        kit.findings(desk.problems)
        outcome = Region("outcome")
        with box("offers"):
            with box("stack"):
                kit.link(msg("Set up the bench"), "/setup", "key go")
                kit.text(msg("Choose the analyser, describe the loads, then the product."))
            with box("stack"):
                title = msg("Try the demo")
                slow_button(kit, title, outcome, desk.open_demo, lambda _: ui.navigate.to("/"))
                kit.text(msg("Measure simulated devices on simulated instruments."))
        _folder_line(kit, workspace)


def setup_view(kit: Kit, desk: Desk, workspace: Workspace, step: str, product: str) -> None:
    """`product` is the name of a product's file, or empty for a new one."""
    titles = {
        "analyser": msg("The analyser"),
        "loads": msg("The loads"),
        "product": msg("The product"),
        "procedure": msg("The procedure"),
    }
    if step not in titles or (desk.own is None and step != "loads"):
        step = "analyser"
    bench: BenchSteps | None = None

    def turn_to(name: str) -> None:
        if bench is not None and name in ("analyser", "loads"):
            bench.turn_to(name)
        else:
            ui.navigate.to(address("/setup", step=name, product=product))

    with box(f"steps on-{step}"):
        for number, (name, title) in enumerate(titles.items(), start=1):
            button = kit.button(f"{number}. {kit(title)}", partial(turn_to, name), f"to-{name}")
            button.props["disabled"] = desk.own is None and number > 2
    own = {
        Path(offer.reference).name: Path(offer.reference)
        for offer in reversed(choices.products(desk.settings))
        if offer.own
    }
    if step == "product":
        _product(kit, desk, workspace, own, product)
    elif step == "procedure":
        _procedure(kit, desk, workspace, own.get(product) or next(iter(own.values()), None))
    else:
        bench = BenchSteps(kit, desk, SpecFile(Bench, workspace.bench, kit.language), step)
    _folder_line(kit, workspace)


def _folder_line(kit: Kit, workspace: Workspace) -> None:
    words = msg("The files and the results are kept in {folder}", folder=workspace.folder)
    kit.text(words, "caption folder")


def _product(kit: Kit, desk: Desk, workspace: Workspace, own: dict[str, Path], chosen: str) -> None:
    path = own.get(chosen) or new_product_path(workspace.products, "")

    def save() -> str:
        changes, target = form.changes(), path
        if isinstance(order := changes.get("circulation"), str):
            changes["circulation"] = order.split("-")
        if form.is_new:
            target = new_product_path(workspace.products, name.value or "")
        # An open shift would go on by the old limit.
        desk.alone(partial(SpecFile(Product, target, kit.language).save, changes))
        return address("/setup", step="procedure", product=target.name)

    with kit.card(msg("The product"), "setup step-product"):
        if own:
            files = {"": kit(msg("A new product"))} | {each: each for each in sorted(own)}
            picker = kit.choice(msg("File"), files, chosen if chosen in own else "").props("dense")
            picker.on_value_change(
                lambda: ui.navigate.to(address("/setup", step="product", product=picker.value))
            )
        form = SpecForm(kit, SpecFile(Product, path, kit.language))
        with box("fields"):
            name = form.text("name", msg("Name of the product"))
            form.text("spec", msg("Its product spec (ТУ)"))
        with box("fields"):
            ends = msg("Band from"), msg("Band to")
            form.span("band", ends, (msg("such as 8.5 GHz"), msg("such as 11.5 GHz")))
        with box("fields"):
            form.text("min_isolation", msg("Least isolation, dB"))
            limits: dict[str, Words] = {
                INSERTION_LOSS: msg("Limit on insertion loss, dB"),
                VSWR: msg("Limit on VSWR"),
            }
            form.limits(limits, msg("empty: not judged"))
        if desk.own is not None and desk.own.bench.analyser.source is not None:
            kit.text(
                msg("A scalar analyser reads no reflection. Leave the limit on VSWR empty."),
                "caption",
            )
        with box("fields"):
            lines: dict[str, Words] = {
                "waveguide": msg("Waveguide"),
                "coaxial": msg("Coaxial"),
                "microstrip": msg("Microstrip"),
            }
            form.choice("line", msg("Type of line"), lines, "waveguide")
            orders: dict[str, Words] = {"1-2-3": "1→2→3→1", "1-3-2": "1→3→2→1"}
            form.choice("circulation", msg("Direction of circulation"), orders, "1-2-3")
        with box("fields"):
            form.text(
                "max_vswr", msg("Device's VSWR, for the error"), kit.number(_default("max_vswr"))
            )
            loss_db = kit.number(_default("insertion_loss_db"))
            form.text("insertion_loss", msg("Loss that means a bad joint, dB"), loss_db)
        rules: dict[str, Words] = {
            "simple": msg("The worst point against the limit"),
            "guarded": msg("Indeterminate when closer to the limit than the error"),
        }
        form.choice("decision", msg("How a device is judged"), rules, "simple")
        outcome = Region("outcome")
        with box("actions"):
            slow_button(kit, msg("Save the product"), outcome, save, ui.navigate.to, "go")


def _default(field: str) -> float:
    return float(Product.model_fields[field].default)


def _procedure(kit: Kit, desk: Desk, workspace: Workspace, product: Path | None) -> None:
    file = SpecFile(Procedure, workspace.procedure, kit.language)

    def save() -> None:
        changes = form.changes()
        if changes.get("method") == "1":
            changes |= {"search": None, "positions": None}
        desk.alone(partial(file.save, changes))

    def check() -> tuple[CheckResult, str]:
        if product is None:
            raise InputError(msg("Describe a product first."))
        save()
        setup = load_setup(file.path, workspace.bench, product)
        return desk.alone(partial(diagnose_bench, setup, Shift(), kit.language))

    with kit.card(msg("The procedure"), "setup step-procedure"):
        form = SpecForm(kit, file)
        methods: dict[str, Words] = {
            "1": msg("Method 1: one sweep with the fixed load"),
            "2": msg("Method 2: the sliding load turns the phase"),
        }
        usual = "2" if desk.own and desk.own.bench.sliding_load else "1"
        form.choice("method", msg("Method of measurement"), methods, usual)
        with box("fields"):
            form.text("points", msg("Points in the sweep"), "201")
            form.text("power", msg("Power, dBm"), "0")
            form.text("if_bandwidth", msg("IF bandwidth"), msg("1 kHz"))
        form.switch("stop_at_fail", msg("Stop at the first pair that fails"))
        note = msg("Calibrate a vector analyser over the product's band with the same settings.")
        kit.text(note, "caption")
        outcome = Region("outcome")
        with box("actions"):
            show = partial(diagnosis_view, kit)
            slow_button(kit, msg("Save and check the bench"), outcome, check, show, "test")
            title = msg("Save and go to the station")
            slow_button(kit, title, outcome, save, lambda _: ui.navigate.to("/"), "go")
