"""A stored run as files."""

from dataclasses import replace
from pathlib import Path

from circiso.app.output import write_file
from circiso.app.stored import find_run
from circiso.core.findings import Severity, having
from circiso.core.result import Verdict
from circiso.core.text import msg
from circiso.errors import InputError
from circiso.files.devices.exported import trace_files
from circiso.files.devices.plain import plain_files, three_port_files
from circiso.record.run import Run
from circiso.record.standing import standing
from circiso.store.bundle import SUFFIX
from circiso.store.store import Location

_NOT_FOLDERS = (".s2p", ".ts", ".zip", ".pdf", ".xlsx", ".csv", ".json", ".txt")


def export_run(run: str, out: Path, store: Location, *, plain: bool = False) -> list[Path]:
    """By the extension of `out`; a name without a known one is a folder. Returns what it wrote."""
    suffix = out.suffix.lower()
    if suffix in _NOT_FOLDERS and not out.is_dir():
        text = msg(
            "{file}: export writes a .circiso file, an .s3p file, or Touchstone files into a "
            "folder. For PDF, xlsx, CSV and JSON use: circiso report",
            file=out,
        )
        raise InputError(text)
    bundle = find_run(run, store)
    # Touchstone files keep a run's findings from before its result, and no others.
    run_now, later = bundle.run, bundle.run.remarks
    later = tuple(each for each in later if each not in run_now.setup_findings)
    marked = replace(run_now, setup_findings=(*later, *run_now.setup_findings))
    if plain and suffix == SUFFIX:
        raise InputError(msg("--plain belongs to a folder or an .s3p file."))
    if plain or suffix == ".s3p":
        _require_sound(run_now)
    if suffix == SUFFIX:
        files = {out: bundle.to_bytes()}
    elif suffix == ".s3p":
        three_ports = three_port_files(run_now, plain=plain)
        files = {out.with_stem(out.stem + tail): data for tail, data in three_ports}
    elif plain:
        files = {out / name: data for name, data in plain_files(run_now)}
    else:
        files = {out / name: data for name, data in trace_files(marked)}
    if not files and suffix == ".s3p":
        text = msg(
            "Run {run} has no three-port: that takes all nine S-parameters with their phases, "
            "at the same frequencies. Export its raw traces into a folder instead.",
            run=bundle.run.id,
        )
        raise InputError(text)
    if not files:
        raise InputError(msg("Run {run} has no traces to export.", run=bundle.run.id))
    for path, data in files.items():
        write_file(path, data)
    return list(files)


def _require_sound(run: Run) -> None:
    """Files with no marks would not carry what speaks against their numbers."""
    if run.withdrawn:
        raise InputError(standing(run.summary()).findings[0].text)
    if run.result is None or run.verdict is Verdict.ERROR or having(Severity.FAULT, run.findings):
        text = msg(
            "Run {run} is unfinished or cannot be trusted, which such a file would not show. "
            "Export it into a folder, without --plain.",
            run=run.id,
        )
        raise InputError(text)
