"""Looking after the bench and its record: characterising the loads, backup and `verify`."""

from functools import partial
from pathlib import Path

from circiso.app.characterize import summary_rows
from circiso.app.output import require_writable
from circiso.app.upkeep import backup, verify_record
from circiso.core.text import Text, msg
from circiso.errors import CircisoError, InputError
from circiso.record.document_types import BackupDocument
from circiso.record.run import now
from circiso.store.audit import Audit
from circiso.web.desk import Desk
from circiso.web.errands import ErrandController
from circiso.web.frame import follow
from circiso.web.kit import Kit, Region, box
from circiso.web.setup.spec_form import slow_button
from circiso.web.station import choices
from circiso.web.station.banner import banner, headline
from circiso.web.station.drawing import draw
from circiso.web.station.entry import Entry
from circiso.web.station.shift_form import spec_choice
from circiso.web.station.state import View


def upkeep_view(kit: Kit, desk: Desk, controller: ErrandController, may_edit: bool) -> None:
    """Without `may_edit` there is nothing that writes a file."""
    whole, prompted = Region("upkeep"), Region("prompted")
    entry: Entry | None = None

    def cards() -> None:
        with box("columns"):
            with kit.card(msg("Characterise the loads"), "characterize"):
                if not may_edit:
                    kit.text(only_here())
                elif not Path(controller.settings.bench).is_file():
                    kit.text(msg("This needs a bench file of your own."))
                else:
                    _loads(kit, controller)
            with box("stack"):
                with kit.card(msg("Back up the results"), "backup"):
                    _backup(kit, desk) if may_edit else kit.text(only_here())
                with kit.card(msg("Check the record"), "verify"):
                    _verify(kit, desk)

    def build(working: bool) -> None:
        nonlocal entry
        entry = Entry(kit, controller.enter) if working else None
        if not working:
            cards()

    def show(view: View) -> None:
        working = view.characterizing and view.phase.busy
        whole.show(working, partial(build, working))
        prompted.show(working and view.step, lambda: _prompt(kit, view) if working else None)
        if entry is not None:
            entry.show(view)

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


def _loads(kit: Kit, controller: ErrandController) -> None:
    def start() -> None:
        try:
            if not (product.value and procedure.value and (name := (who.value or "").strip())):
                raise InputError(msg("Choose a product and a procedure, and enter your name."))
            controller.characterize(product.value, procedure.value, name)
        except CircisoError as error:
            findings = error.findings
            outcome.show(object(), lambda: kit.findings(findings))

    def last() -> None:
        done = controller.characterized
        if isinstance(done, CircisoError):
            kit.findings(done.findings)
        elif done is not None:
            if done["simulated"]:
                kit.text(msg("SIMULATED: not a measurement of a real device."), "strong")
            headers = [msg("Quantity"), msg("Fixed load"), msg("Sliding load")]
            kit.table(headers, summary_rows(done, kit.language))
            kit.text(msg("Wrote {file}, and named it in the bench file.", file=done["file"]))

    note = msg(
        "A vector analyser measures the loads themselves, over the product's band. Later results "
        "then have a load-corrected value with a smaller error."
    )
    kit.text(note, "caption")
    settings, chosen = controller.settings, controller.view.choices
    product = spec_choice(kit, msg("Product"), choices.products(settings), chosen.product)
    offers = choices.procedures(settings)
    procedure = spec_choice(kit, msg("Procedure"), offers, chosen.procedure, "method2")
    with box("fields"):
        who = kit.name_field(msg("Your name"))
        kit.button(msg("Begin"), start, "go")
    outcome = Region("outcome")
    outcome.show(None, last)


def _backup(kit: Kit, desk: Desk) -> None:
    def copy() -> BackupDocument:
        typed = (folder.value or "").strip().strip('"')
        target = Path(typed).expanduser() if typed else usual
        if not target.is_absolute():
            raise InputError(msg("{folder}: give the folder's whole path.", folder=typed))
        out = target / f"circiso-{now():%Y%m%d-%H%M%S}.db"
        require_writable(out)
        return backup(out=out, store=desk.location)

    def done(copied: BackupDocument) -> None:
        kit.text(
            msg("Wrote {file}. Runs in it: {count}.", file=copied["file"], count=copied["runs"])
        )

    usual = (desk.workspace.folder if desk.workspace else Path.cwd()) / "backups"
    folder = kit.field(msg("Folder, best on another disk"), str(usual))
    actions, outcome = box("actions"), Region("outcome")
    with actions:
        slow_button(kit, msg("Make a copy"), outcome, copy, done)


def _verify(kit: Kit, desk: Desk) -> None:
    def done(found: Audit) -> None:
        if found.ok:
            kit.text(msg("All is whole. Runs checked: {count}.", count=found.runs), "tag is-pass")
            if found.chain:
                kit.text(msg("The chain ends in {digest}", digest=found.chain), "caption")
        else:
            kit.text(msg("The record is NOT whole."), "tag is-fail")
        kit.findings(found.findings)

    kit.text(msg("Check that no record was changed, removed or slipped in."), "caption")
    actions, outcome = box("actions"), Region("outcome")
    with actions:
        check = partial(verify_record, None, None, desk.location)
        slow_button(kit, msg("Check now"), outcome, check, done)
