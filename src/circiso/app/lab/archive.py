"""A whole workspace as one ZIP file, and a workspace made again from it."""

import os
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from fnmatch import fnmatch
from pathlib import Path, PureWindowsPath

from circiso.app.output import require_writable, unused_path
from circiso.app.upkeep import verify_record
from circiso.app.workspace import Workspace
from circiso.core.findings import Finding
from circiso.core.text import msg
from circiso.errors import InputError
from circiso.record.run import now
from circiso.specs import loading
from circiso.specs.bench import Bench
from circiso.store.audit import Audit
from circiso.store.backup import copy_store
from circiso.store.store import Location, Store

# Open stores, locks, drafts, earlier backups, and what the demo has left.
_LEFT_OUT = (
    "circiso.db*", "demo.db*", ".serve.*", ".circiso-*", "backups", "circiso-[0-9]*-[0-9]*.*",
)  # fmt: skip
_STORE = Workspace(Path()).store.name
# How the facts begin that name files by their paths on the old computer.
_OF_THE_STATION = ("shift ", "set-up ")


@dataclass(frozen=True)
class Archive:
    """`record` is the check of the store in it; `findings` name what is not in it."""

    path: Path
    record: Audit
    findings: tuple[Finding, ...] = ()


def back_up(workspace: Workspace, store: Location, folder: Path) -> Archive:
    """Lots may be running. An altered record is copied as it is, and its file's name says so."""
    stem = f"circiso-{now():%Y%m%d-%H%M%S}"
    require_writable(folder / f"{stem}.zip")
    with _scratch(folder) as scratch:
        with Store(store, create=False) as opened:
            copy_store(opened.database, scratch / _STORE)
            own = opened.database.path
        record = verify_record(None, None, scratch / _STORE)
        with zipfile.ZipFile(
            scratch / "draft", "w", zipfile.ZIP_DEFLATED, strict_timestamps=False
        ) as packed:
            # Its rows are compressed already.
            packed.write(scratch / _STORE, _STORE, zipfile.ZIP_STORED)
            for path in _files(workspace.folder):
                if own is None or not str(path).startswith(str(own.absolute())):
                    packed.write(path, path.relative_to(workspace.folder).as_posix())
        out = unused_path(folder / f"{stem}{'' if record.ok else '-altered'}.zip")
        os.replace(scratch / "draft", out)
    return Archive(out, record, tuple(_outside(workspace)))


def restore(backup: Path, workspace: Workspace) -> Archive:
    """Into a workspace that has none of its files. A copy of a store alone is taken too."""
    if not os.path.isfile(backup):
        raise InputError(msg("{file}: there is no such file.", file=backup))
    require_writable(workspace.bench)
    with _scratch(workspace.folder) as scratch:
        _unpack(backup, scratch)
        names = sorted(path.name for path in scratch.iterdir())
        for name in (workspace.bench.name, *names):
            if os.path.lexists(workspace.folder / name):
                text = msg(
                    "{folder} already has {name}, and a backup replaces nothing. Restore it into "
                    "an empty folder.",
                    folder=workspace.folder,
                    name=name,
                )
                raise InputError(text)
        with Store(scratch / _STORE, create=False) as opened:
            opened.forget_facts("", _OF_THE_STATION)
        record = verify_record(None, None, scratch / _STORE)
        # The bench last: it is what makes the folder a workspace.
        for name in sorted(names, key=lambda each: each == workspace.bench.name):
            os.replace(scratch / name, workspace.folder / name)
    return Archive(backup, record, tuple(_outside(workspace)))


def _unpack(backup: Path, folder: Path) -> None:
    with backup.open("rb") as file:
        if file.read(6) == b"SQLite":
            shutil.copyfile(backup, folder / _STORE)
            return
    with (
        suppress(zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError),
        zipfile.ZipFile(backup) as packed,
    ):
        paths = [PureWindowsPath(name) for name in packed.namelist()]
        if _STORE in packed.namelist() and not any(p.anchor or ".." in p.parts for p in paths):
            packed.extractall(folder)
            return
    text = msg("{file}: not a backup of circiso, or damaged. Nothing was restored.", file=backup)
    raise InputError(text)


@contextmanager
def _scratch(folder: Path) -> Iterator[Path]:
    """On the disk where its files will stay, so that they appear whole or not at all."""
    try:
        with tempfile.TemporaryDirectory(
            prefix=".circiso-", dir=folder, ignore_cleanup_errors=True
        ) as name:
            yield Path(name)
    except OSError as error:
        text = msg(
            "{file}: cannot be copied: {cause}.",
            file=error.filename or folder,
            cause=error.strerror or error,
        )
        raise InputError(text) from None


def _files(folder: Path) -> Iterator[Path]:
    for path in sorted(folder.iterdir()):
        if any(fnmatch(path.name, pattern) for pattern in _LEFT_OUT):
            continue
        if path.is_dir():
            # Listed itself, since a watched folder may be empty.
            yield path
            if not path.is_symlink():
                yield from _files(path)
        elif path.is_file():
            yield path


def _outside(workspace: Workspace) -> Iterator[Finding]:
    """Files that the bench names, and that would not come with the workspace."""
    with suppress(InputError):
        bench, document = loading.read(Bench, workspace.bench)
        named = [bench.characterization, document.data.get("study")]
        named += bench.fixture.ports.values() if bench.fixture else []
        named += [remote.driver for remote in bench.remotes.values()]
        for name in named:
            if isinstance(name, str) and (os.path.isabs(name) or ".." in Path(name).parts):
                yield Finding.of("not_backed_up", file=name)
