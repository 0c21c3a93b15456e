"""Looking after the bench and its record: characterising the loads, backup and `verify`."""

from functools import partial
from pathlib import Path

from circiso.app.characterize import summary_rows
from circiso.app.lab.loads import Characterizations, Kept
from circiso.core.text import Text, msg
from circiso.errors import CircisoError, InputError
from circiso.web.frame import follow
from circiso.web.jobs import JobController
from circiso.web.kit import Kit, Region, box
from circiso.web.server_state import ServerState
from circiso.web.setup.backup_view import backup_view, verify_view
from circiso.web.setup.spec_form import slow_button
from circiso.web.station.banner import banner, headline
from circiso.web.station.drawing import draw
from circiso.web.station.entry import Entry
from circiso.web.station.shift_form import product_and_procedure
from circiso.web.station.state import View
from circiso.web.station.verification import characterizations_table


def upkeep_view(
    kit: Kit, server_state: ServerState, controller: JobController, may_edit: bool
) -> None:
    """Without `may_edit` there is nothing that writes a file."""
    prompted, line = Region("prompted"), Region()
    entry: Entry | None = None
    loads = None
    with box("columns upkeep") as cards:
        with kit.card(msg("Characterise the loads"), "characterize"):
            if not may_edit:
                kit.text(only_here())
            elif not Path(controller.settings.bench).is_file():
                kit.text(msg("This needs a bench file of your own."))
            else:
                loads = _Loads(kit, server_state, controller)
        with box("stack"):
            with kit.card(msg("Backup"), "backup"):
                backup_view(kit, server_state) if may_edit else kit.text(only_here())
            with kit.card(msg("Check the record"), "verify"):
                verify_view(kit, server_state)

    def build(*, working: bool) -> None:
        nonlocal entry
        entry = Entry(kit, controller.enter) if working else None

    def show(view: View) -> None:
        working = view.characterizing and view.phase.busy
        cards.set_visibility(not working)
        line.show(working, partial(build, working=working))
        asked = working and (view.step, view.device.chamber)
        prompted.show(asked, lambda: _prompt(kit, view) if working else None)
        if entry is not None:
            entry.show(view)
        if loads is not None:
            loads.show()

    follow(controller, show)


def only_here() -> Text:
    return msg("Files are changed only from a browser on the station's own computer.")


def _prompt(kit: Kit, view: View) -> None:
    banner(kit, view, headline(kit, view))
    if view.plan is not None and view.prompt is not None and view.prompt.kind == "reflect":
        setup = view.plan.setup
        with box("card"):
            load, ports = view.prompt.load or "fixed", setup.bench.analyser.ports
            draw(kit, "reflect", None, load, setup.product.topology(), ports)


class _Loads:
    """Built once, so that what was typed is still there after a refusal."""

    def __init__(self, kit: Kit, server_state: ServerState, controller: JobController) -> None:
        self._kit, self._server_state, self._controller = kit, server_state, controller
        self._characterizations = Characterizations(Path(controller.settings.bench))
        note = msg(
            "A vector analyser measures the loads themselves, over the product's band. Later "
            "results then have a load-corrected value with a smaller error."
        )
        kit.text(note, "caption")
        self._chosen = product_and_procedure(kit, controller, controller.view.choices)
        with box("fields"):
            self._who = kit.name_field(msg("Your name"))
            kit.button(msg("Begin"), self._start, "go")
        self._outcome, self._kept = Region("outcome"), Region("kept")
        self._shown: object = self

    def show(self) -> None:
        """By the outcome itself: a job that fails at once is never seen at work."""
        if (done := self._controller.characterized) is not self._shown:
            self._shown = done
            self._outcome.show(object(), self._last)
            self._kept.show(object(), self._table)

    def _start(self) -> None:
        product, procedure = (each.value for each in self._chosen)
        try:
            if not (product and procedure and (name := (self._who.value or "").strip())):
                raise InputError(msg("Choose a product and a procedure, and enter your name."))
            self._controller.characterize(product, procedure, name)
        except CircisoError as error:
            findings = error.findings
            self._outcome.show(object(), lambda: self._kit.findings(findings))

    def _last(self) -> None:
        kit, done = self._kit, self._controller.characterized
        if isinstance(done, CircisoError):
            kit.findings(done.findings)
        elif done is not None:
            if done["simulated"]:
                kit.text(msg("SIMULATED: not a measurement of a real device."), "strong")
            headers = [msg("Quantity"), msg("Fixed load"), msg("Sliding load")]
            kit.table(headers, summary_rows(done, kit.language))

    def _table(self) -> None:
        def take_off(each: Kept) -> None:
            work = partial(self._characterizations.take_off, each.path)
            slow_button(
                self._kit,
                msg("Take off"),
                self._outcome,
                partial(self._server_state.change_bench, work),
                lambda _: self._kept.show(object(), self._table),
                "small",
            )

        try:
            kept = self._characterizations.kept()
        except InputError as error:
            self._kit.findings(error.findings)
        else:
            if kept:
                characterizations_table(self._kit, self._controller.bench, kept, take_off)
