"""Backing the workspace up, restoring it, and checking the record."""

import os
from functools import partial
from pathlib import Path

from nicegui import ui

from circiso.app.lab.archive import Archive, back_up
from circiso.app.output import require_writable
from circiso.app.upkeep import backup, verify_record
from circiso.core.text import msg
from circiso.errors import InputError
from circiso.record.run import now
from circiso.store.audit import Audit
from circiso.web.kit import Kit, Region, box
from circiso.web.server_state import ServerState
from circiso.web.setup.spec_form import slow_button


def backup_view(kit: Kit, server_state: ServerState) -> None:
    """With no workspace of its own, a station has only its store to copy."""
    workspace = None if server_state.is_demo else server_state.workspace

    def copy() -> Archive:
        target = _whole_path(folder) or usual
        if workspace is not None:
            return back_up(workspace, server_state.location, target)
        out = target / f"circiso-{now():%Y%m%d-%H%M%S}.db"
        require_writable(out)
        backup(out=out, store=server_state.location)
        return Archive(out, verify_record(None, None, out))

    def done(copied: Archive) -> None:
        count = copied.record.runs
        kit.text(msg("Wrote {file}. Runs in it: {count}.", file=copied.path, count=count))
        if not copied.record.ok:
            _audit(kit, copied.record)
            kit.text(msg("This copy has the same damage. Keep your earlier backups."), "strong")
        kit.findings(copied.findings)

    if workspace is not None:
        note = msg(
            "One file has the bench, the products, the loads and all results. The first screen of "
            "an empty workspace restores it."
        )
        kit.text(note, "caption")
    usual = (server_state.workspace.folder if server_state.workspace else Path.cwd()) / "backups"
    folder = kit.field(msg("Folder, best on another disk"), str(usual))
    actions, outcome = box("actions"), Region("outcome")
    with actions:
        slow_button(kit, msg("Make a copy"), outcome, copy, done)


def restore_view(kit: Kit, server_state: ServerState) -> None:
    def restore() -> Archive:
        if (path := _whole_path(file)) is None:
            raise InputError(msg("Give the path of the backup's file."))
        return server_state.restore(path)

    def done(restored: Archive) -> None:
        _audit(kit, restored.record)
        kit.findings([*restored.findings, *server_state.problems])
        kit.link(msg("Go to the station"), "/", "key go")

    with box("actions picker") as actions:
        file = kit.field(msg("The backup's file, with its whole path"))
    outcome = Region("outcome")
    with actions:
        slow_button(kit, msg("Restore"), outcome, restore, done)


def verify_view(kit: Kit, server_state: ServerState) -> None:
    kit.text(msg("Check that no record was changed, removed or slipped in."), "caption")
    actions, outcome = box("actions"), Region("outcome")
    with actions:
        check = partial(verify_record, None, None, server_state.location)
        slow_button(kit, msg("Check now"), outcome, check, partial(_audit, kit))


def _audit(kit: Kit, found: Audit) -> None:
    if found.ok:
        kit.text(msg("All is whole. Runs checked: {count}.", count=found.runs), "tag is-pass")
        if found.chain:
            kit.text(msg("The chain ends in {digest}", digest=found.chain), "caption")
    else:
        kit.text(msg("The record is NOT whole."), "tag is-fail")
    kit.findings(found.findings)


def _whole_path(field: ui.input) -> Path | None:
    """Windows copies a path with quotes around it."""
    if not (typed := (field.value or "").strip().strip('"')):
        return None
    if not (path := Path(os.path.expanduser(typed))).is_absolute():
        raise InputError(msg("{folder}: give the folder's whole path.", folder=typed))
    return path
