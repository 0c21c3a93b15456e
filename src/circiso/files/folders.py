"""The files that the arguments name, folders opened."""

import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from circiso.core.text import msg
from circiso.errors import InputError
from circiso.files import touchstone

MAX_FILES = 100_000
MAX_DEPTH = 4
_TABLES = (".csv", ".tsv", ".txt", ".dat", ".prn", ".xlsx", ".xlsm", ".xls")


@dataclass(frozen=True)
class FoundFile:
    """`name` is the path under the folder that all the files share, fit to be stored."""

    path: Path
    name: str
    in_folder: bool

    @property
    def label(self) -> str:
        """The name without its extension."""
        bare = touchstone.SUFFIX.sub("", self.name)
        return re.sub(r"\.[A-Za-z]{2,4}$", "", bare) if bare == self.name else bare


def find_files(arguments: Sequence[str | os.PathLike[str]]) -> tuple[str, list[FoundFile]]:
    """The shared folder's name, and the files: as given, and in natural order within a folder."""
    if not arguments:
        raise InputError(msg("Give at least one file or folder."))
    paths = [(Path(each), os.path.isdir(each)) for each in arguments]
    tops = [os.path.abspath(path if is_folder else path.parent) for path, is_folder in paths]
    try:
        root = os.path.commonpath(tops)
    except ValueError:
        root = ""  # on different drives
    found: dict[str, FoundFile] = {}
    for path, is_folder in paths:
        files = list(_walk(path, 0)) if is_folder else [path]
        if not files:
            text = msg("{file}: there is no Touchstone file or table in this folder.", file=path)
            raise InputError(text)
        for file in files:
            whole = os.path.abspath(file)
            name = Path(os.path.relpath(whole, root)).as_posix() if root else file.name
            found.setdefault(whole, FoundFile(file, _printable(name), is_folder))
        _require_few(len(found), path)
    return _printable(os.path.basename(root)) or "files", list(found.values())


def _printable(name: str) -> str:
    return "".join(character if character.isprintable() else "?" for character in name)


def _natural(path: Path) -> list[str | int]:
    parts = re.split(r"([0-9]+)", path.name.lower())
    return [int(part) if index % 2 else part for index, part in enumerate(parts)]


def _require_few(count: int, path: Path) -> None:
    if count > MAX_FILES:
        raise InputError(msg("{file}: more than {count} files.", file=path, count=MAX_FILES))


def _walk(folder: Path, depth: int) -> Iterator[Path]:
    if depth > MAX_DEPTH:
        text = msg("{file}: folders are nested deeper than {count}.", file=folder, count=MAX_DEPTH)
        raise InputError(text)
    try:
        entries = sorted(folder.iterdir(), key=_natural)
    except OSError as error:
        text = msg("{file}: cannot be read: {cause}.", file=folder, cause=error.strerror or error)
        raise InputError(text) from None
    count = 0
    # Excel keeps a “~$” file beside an open workbook.
    for entry in (each for each in entries if not each.name.startswith((".", "~$", "__MACOSX"))):
        wanted = touchstone.SUFFIX.search(entry.name) or entry.suffix.lower() in _TABLES
        for file in _walk(entry, depth + 1) if entry.is_dir() else [entry] * bool(wanted):
            count += 1
            _require_few(count, folder)
            yield file
