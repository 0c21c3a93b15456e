"""A stored run as files."""

from pathlib import Path

from circiso.app.output import write_file
from circiso.app.stored import find_run
from circiso.store.store import Location


def export_run(run: str, out: Path, store: Location) -> None:
    write_file(out, find_run(run, store).to_bytes())
