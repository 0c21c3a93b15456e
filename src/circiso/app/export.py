"""A stored run as files."""

from dataclasses import replace
from pathlib import Path

from circiso.app.output import write_file
from circiso.app.stored import find_run
from circiso.core.text import msg
from circiso.errors import InputError
from circiso.files.devices.exported import three_port_files, trace_files
from circiso.record.standing import standing
from circiso.store.bundle import SUFFIX
from circiso.store.store import Location

_NOT_FOLDERS = (".s2p", ".ts", ".zip", ".pdf", ".xlsx", ".csv", ".json", ".txt")


def export_run(run: str, out: Path, store: Location) -> list[Path]:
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
    if suffix == ".s3p" and run_now.withdrawn:
        raise InputError(standing(run_now.summary()).findings[0].text)
    if suffix == SUFFIX:
        files = {out: bundle.to_bytes()}
    elif suffix == ".s3p":
        files = {
            out.with_stem(out.stem + tail): data for tail, data in three_port_files(bundle.run)
        }
    else:
        files = {out / name: data for name, data in trace_files(marked)}
    if not files and suffix == ".s3p":
        text = msg(
            "Run {run} has no three-port: that takes method 1 on a vector bench with a "
            "characterised load. Export its raw traces into a folder instead.",
            run=bundle.run.id,
        )
        raise InputError(text)
    if not files:
        raise InputError(msg("Run {run} has no traces to export.", run=bundle.run.id))
    for path, data in files.items():
        write_file(path, data)
    return list(files)
