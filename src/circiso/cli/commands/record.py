"""`void`, `correct`, `close`, `verify` and `backup`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from circiso.cli import options as o
from circiso.cli.terminal import Terminal, command
from circiso.core.text import msg

if TYPE_CHECKING:
    from circiso.record.run import RunSummary

_REASON = Option("--reason", help="Why; it stays in the record.")
Who = Annotated[str | None, Option("--operator", help="Who does it; by default the system's user.")]


def void(
    run: o.RunId,
    reason: Annotated[str, _REASON],
    operator: Who = None,
    store: o.Store = o.DEFAULT_STORE,
    as_json: o.Json = False,
    lang: o.Lang = None,
) -> None:
    """Take a run out of every count; it stays in the record."""
    with command(lang, as_json) as terminal:
        from circiso.app.amend import void_run
        from circiso.store.store import Store

        with Store(store, create=False) as opened:
            _show(terminal, void_run(opened, run, reason, operator))
            terminal.findings(opened.courier.findings())


def correct(
    run: o.RunId,
    serial: Annotated[str, Option("--serial", help="The device that was really measured.")],
    reason: Annotated[str, _REASON],
    operator: Who = None,
    store: o.Store = o.DEFAULT_STORE,
    as_json: o.Json = False,
    lang: o.Lang = None,
) -> None:
    """Correct a run's serial; the old one stays in the record."""
    with command(lang, as_json) as terminal:
        from circiso.app.amend import correct_serial
        from circiso.store.store import Store

        with Store(store, create=False) as opened:
            _show(terminal, correct_serial(opened, run, serial, reason, operator))
            terminal.findings([*opened.standing(run).findings, *opened.courier.findings()])


def _show(terminal: Terminal, run: "RunSummary") -> None:
    from circiso.cli.tables import show_summaries
    from circiso.record.document import summary_document

    show_summaries(terminal, [run])
    for remark in run.remarks:
        terminal.say(remark.text)
    terminal.document(summary_document(run))


def close(
    lot: Annotated[str, Option("--lot", help="The lot's name.")],
    reason: Annotated[str | None, _REASON] = None,
    reopen: Annotated[bool, Option("--reopen", help="Open a closed lot again.")] = False,
    operator: Who = None,
    store: o.Store = o.DEFAULT_STORE,
    as_json: o.Json = False,
    lang: o.Lang = None,
) -> None:
    """Close a lot, so that it takes no more runs."""
    with command(lang, as_json) as terminal:
        from circiso.app.amend import close_lot
        from circiso.app.lot import lot_document
        from circiso.cli.tables import show_lot
        from circiso.store.store import Store

        with Store(store, create=False) as opened:
            record = close_lot(opened, lot, reason, operator, reopen=reopen)
        show_lot(terminal, record)
        terminal.say(record.amendments[-1].finding.text)
        terminal.document(lot_document(record, None, terminal.language))


def verify(
    file: Annotated[
        str | None, Argument(help="A .circiso file, a backup or a run's id; by default the store.")
    ] = None,
    lot: o.MaybeLot = None,
    store: o.Store = o.DEFAULT_STORE,
    as_json: o.Json = False,
    lang: o.Lang = None,
) -> None:
    """Check that no record was changed, removed or slipped in."""
    with command(lang, as_json) as terminal:
        from circiso.app.upkeep import verification_document, verify_record

        found = verify_record(file, lot, store)
        terminal.findings(found.findings)
        # A whole store's would fill the screen; its JSON has them.
        for run, digest in found.digests.items() if lot or not found.chain else ():
            terminal.say(msg("Run {run} has the digest {digest}", run=run, digest=digest))
        if not found.ok:
            terminal.say(msg("The record is NOT whole."), "bold red")
        else:
            if found.chain:
                terminal.say(msg("The chain ends in {digest}", digest=found.chain))
            terminal.say(msg("All is whole. Runs checked: {count}.", count=found.runs), "green")
        terminal.document(verification_document(found, terminal.language))
        terminal.status = 0 if found.ok else 2


def backup(
    out: Annotated[Path, Option("--out", help="The copy: an SQLite file that --store opens.")],
    store: o.Store = o.DEFAULT_STORE,
    as_json: o.Json = False,
    lang: o.Lang = None,
) -> None:
    """Copy the store into one file, even while a lot is running."""
    with command(lang, as_json) as terminal:
        from circiso.app import upkeep

        done = upkeep.backup(out=out, store=store)
        terminal.say(msg("Wrote {file}", file=out))
        if not (found := upkeep.verify_record(None, None, out)).ok:
            terminal.findings(found.findings, terminal.err)
            terminal.say(msg("The record is NOT whole."), "bold red")
        terminal.document(done)
