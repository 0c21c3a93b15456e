"""Voiding a run, correcting its serial and closing a lot, each with who and why."""

from asyncio import to_thread
from collections.abc import Callable
from functools import partial

from nicegui import ui

from circiso.app.amend import close_lot, correct_serial, void_run
from circiso.core.text import Text, msg
from circiso.errors import CircisoError, InputError
from circiso.record.lot import LotRecord
from circiso.record.run import RunSummary
from circiso.reports.lots.amendments import amendment_text
from circiso.store.store import Store
from circiso.web.kit import Cell, Kit, Region, address, box


def amend_run(kit: Kit, store: Store, run: RunSummary) -> None:
    """Nothing for a run that cannot be amended."""
    if run.voided or (run.is_reference and not run.is_trial):
        return
    with kit.card(msg("Put a mistake right"), "amend"):
        note = msg("The run stays in the record, with who did this and why. A void is for good.")
        kit.text(note, "caption")
        correctable = run.finished_at is not None and run.origin != "recomputed" and not run.altered
        serial = kit.field(msg("The right serial")) if correctable else None
        form = _Form(kit, address("/run", id=run.id))
        if serial is not None:
            form.button(
                msg("Correct the serial"),
                lambda why, who: correct_serial(store, run.id, serial.value or "", why, who),
            )
        form.button(
            msg("Void the run"),
            lambda why, who: void_run(store, run.id, why, who),
            _void_question(run),
        )


def _void_question(run: RunSummary) -> tuple[Text, Text] | None:
    if not run.shows_failure:
        return None
    question = msg(
        "Device {serial} FAILED in this run. Voiding it takes the failure out of the yield for "
        "good, and the lot's report will say so.",
        serial=run.serial or "—",
    )
    return question, msg("Void the failure")


def amend_lot(kit: Kit, store: Store, lot: LotRecord) -> None:
    """What was added to the lot's record, and the button that closes or reopens it."""
    with kit.card(msg("Voids, corrections and closing"), "amend"):
        rows: list[list[Cell]] = [
            [kit.moment(each.at), amendment_text(each), each.who, each.reason]
            for each in lot.amendments
        ]
        if rows:
            kit.table([msg("Time"), msg("What was done"), msg("By whom"), msg("Reason")], rows)
        form = _Form(kit, address("/lots", lot=lot.id))
        form.button(
            msg("Reopen the lot") if lot.closed else msg("Close the lot"),
            lambda why, who: close_lot(store, lot.id, why or None, who, reopen=lot.closed),
        )


class _Form:
    """Who and why. Once it is done the page at `then` is loaded, so nothing stale stays."""

    def __init__(self, kit: Kit, then: str) -> None:
        self._kit, self._then, self._busy = kit, then, False
        with box("fields"):
            self._who, self._why = kit.name_field(msg("Your name")), kit.field(msg("Reason"))
        self._buttons = box("actions")
        # Below the buttons, so that the second half of a double click answers nothing.
        self._problem = Region("stack")

    def button(
        self,
        title: Text,
        amend: Callable[[str, str], object],
        question: tuple[Text, Text] | None = None,
    ) -> None:
        """With a `question`, and the words that say yes to it, nothing is done before that yes."""
        kit = self._kit

        def ask(text: Text, yes: Text) -> None:
            kit.text(text, "finding is-warning")
            with box("actions"):
                kit.button(msg("Cancel"), lambda: self._problem.show(None, lambda: None))
                kit.button(yes, lambda: press(confirmed=True))

        async def press(*, confirmed: bool = False) -> None:
            if self._busy:
                return
            self._busy = True
            try:
                # The server's own user is not the person at the page.
                if not (who := (self._who.value or "").strip()):
                    raise InputError(msg("Enter your name."))
                if question and not confirmed:
                    self._busy = False
                    self._problem.show(question, partial(ask, *question))
                    return
                await to_thread(amend, (self._why.value or "").strip(), who)
            except CircisoError as error:
                findings, self._busy = error.findings, False
                self._problem.show(object(), lambda: kit.findings(findings))
            else:
                ui.navigate.to(self._then)

        with self._buttons:
            kit.button(title, press)
