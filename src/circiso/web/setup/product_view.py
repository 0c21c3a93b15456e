"""The set-up's last steps: a product, and its procedure."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from nicegui import ui

from circiso.app.diagnosis import diagnose_bench
from circiso.app.lab import products
from circiso.app.lab.slips import product_slips
from circiso.app.spec_files import SpecFile
from circiso.app.workspace import Workspace
from circiso.core.findings import Severity, having
from circiso.core.text import Text, msg
from circiso.engine.planning.plan import make_plan
from circiso.engine.session import CheckResult, Shift
from circiso.errors import InputError
from circiso.specs import loading
from circiso.specs.bench import Bench
from circiso.specs.procedure import Procedure
from circiso.specs.product import Product
from circiso.specs.setup import load_setup
from circiso.web.kit import Kit, Region, Words, address, box
from circiso.web.server_state import ServerState
from circiso.web.setup.bench_view import diagnosis_view
from circiso.web.setup.spec_form import SpecForm, slow_button
from circiso.web.station import choices

# In an address, in place of a file's name.
NEW = "new"


class ProductView:
    """`chosen` names a product's file. Any other name stands for a new product."""

    def __init__(
        self, kit: Kit, server_state: ServerState, workspace: Workspace, bench: Bench, chosen: str
    ) -> None:
        self._kit, self._server_state, self._workspace, self._bench = (
            kit,
            server_state,
            workspace,
            bench,
        )
        offers = reversed(choices.products(server_state.settings))
        self._own = {Path(o.reference).name: Path(o.reference) for o in offers if o.own}
        # What was being typed comes before any other.
        self._unnamed = workspace.products / ".new.yaml"
        if not chosen and self._unnamed not in server_state.unsaved:
            typed = (name for name, path in self._own.items() if path in server_state.unsaved)
            chosen = next(typed, min(self._own, default=NEW))
        self._path = self._own.get(chosen)

    def product(self) -> None:
        kit, server_state, workspace, path = (
            self._kit,
            self._server_state,
            self._workspace,
            self._path,
        )
        others = [each for each in self._own.values() if each != path]

        def save() -> str:
            draft = form.draft
            if path is None:
                target = products.new_product_path(workspace, str(draft.at(("name",))))
                server_state.alone(partial(products.add, workspace, draft, target))
            else:
                # A shift with no verdict yet would go on by the old limit.
                server_state.alone(draft.save)
            form.saved()
            return address("/setup", step="procedure", product=(path or target).name)

        with box("card setup step-product", "section"):
            self._picker("product", {NEW: msg("A new product")})
            slips = partial(product_slips, bench=self._bench, workspace=workspace, others=others)
            file = SpecFile(Product, path or self._unnamed, kit.language)
            form = SpecForm(kit, file, server_state.unsaved, slips)
            form.show()
            form.button(msg("Save the product"), save, ui.navigate.to, "go")

    def procedure(self) -> None:
        kit, server_state, bench_file = self._kit, self._server_state, self._workspace.bench
        product = self._path or next(iter(self._own.values()), None)
        if product is None:
            raise InputError(msg("Describe a product first."))
        self._path, earlier = product, products.procedure_of(product)
        file = SpecFile(Procedure, products.own_procedure(product), kit.language, earlier)

        def save() -> None:
            server_state.alone(form.draft.save)
            form.saved()

        def check() -> tuple[CheckResult, str]:
            save()
            setup = load_setup(file.path, bench_file, product)
            return server_state.alone(partial(diagnose_bench, setup, Shift(), kit.language))

        def refusals() -> list[Text]:
            """What would keep a shift from beginning."""
            load = partial(load_setup, bench=bench_file, product=product, characterized=False)
            try:
                plan = make_plan(file.load(file.draft(form.draft.changes()), load))
            except InputError as error:
                return [error.text]
            found = having(Severity.REFUSAL, plan.findings)
            return [each.text for each in found if each.code != "not_corrected"]

        with box("card setup step-procedure", "section"):
            self._picker("procedure", {})
            note = msg(
                "Calibrate a vector analyser over the product's band with the same settings."
            )
            kit.text(note, "caption")
            form = SpecForm(kit, file, server_state.unsaved)
            if earlier is None and file.path not in server_state.unsaved:
                form.draft.data = products.usual_procedure(
                    self._bench, loading.load(Product, product)
                )
            form.show()
            show = partial(diagnosis_view, kit)
            form.button(msg("Save and check the bench"), check, show, "test")
            title = msg("Save and go to the station")
            form.button(title, save, lambda _: ui.navigate.to("/"), "go", questions=refusals)

    def _picker(self, step: str, others: dict[str, Words]) -> None:
        kit, workspace = self._kit, self._workspace
        names = {name: products.product_name(path) for name, path in sorted(self._own.items())}
        retired = products.retired(workspace) if step == "product" else []

        def go(name: str) -> None:
            ui.navigate.to(address("/setup", step=step, product=name))

        def move(words: Words, work: Callable[[], Path | None], classes: str) -> None:
            alone = partial(self._server_state.alone, work)
            slow_button(kit, words, outcome, alone, lambda p: go(p.name if p else ""), classes)

        row, outcome = box("actions picker"), Region("outcome")
        with row:
            if names:
                options = names | {name: kit(words) for name, words in others.items()}
                chosen = self._path.name if self._path else NEW
                picker = kit.choice(msg("Product"), options, chosen).props("dense")
                picker.on_value_change(lambda: go(picker.value))
            if self._path is not None and step == "product":
                kit.button(msg("A new product"), partial(go, NEW), "small new")
                move(
                    msg("Retire it"),
                    partial(products.retire, workspace, self._path),
                    "small retire",
                )
        if retired:
            with box("more retired", "details"):
                kit.text(msg("Retired products"), tag="summary")
                for path in retired:
                    with box("actions"):
                        kit.text(products.product_name(path))
                        back = partial(products.bring_back, workspace, path)
                        move(msg("Bring it back"), back, "small")
