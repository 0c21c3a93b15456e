"""The files that the arguments name, folders opened."""

import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from circiso.core.findings import Finding, Severity
from circiso.core.text import msg
from circiso.errors import InputError
from circiso.files.formats import touchstone

MAX_FILES = 100_000
MAX_DEPTH = 4
_TABLES = (".csv", ".tsv", ".txt", ".dat", ".prn", ".xlsx", ".xlsm", ".xls")
_DATASETS = (".cti", ".citi", ".cit", ".mdf", ".mdif")
# Office and LibreOffice keep a lock file beside an open workbook, and macOS its metadata.
_SYSTEM = re.compile(r"~\$|\.|__MACOSX|thumbs\.db$|desktop\.ini$", re.IGNORECASE)
_NO_TABLES = re.compile(r"\.(?:png|jpe?g|bmp|gif|svg|ya?ml|md|lnk|sqlite3?|db)$", re.IGNORECASE)
_MAX_NAMED = 30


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


def find_files(
    arguments: Sequence[str | os.PathLike[str]],
) -> tuple[str, list[FoundFile], list[Finding]]:
    """The shared folder's name, the files, and findings that name what else the folders hold.

    Files come as given, and in natural order within a folder.
    """
    if not arguments:
        raise InputError(msg("Give at least one file or folder."))
    paths = [(Path(each), os.path.isdir(each)) for each in arguments]
    tops = [os.path.abspath(path if is_folder else path.parent) for path, is_folder in paths]
    try:
        root = os.path.commonpath(tops)
    except ValueError:
        root = ""  # on different drives
    found: dict[str, FoundFile] = {}
    strays: list[Path] = []
    for path, is_folder in paths:
        entries = list(_walk(path, 0)) if is_folder else [path]
        files = [each for each in entries if not is_folder or _is_wanted(each)]
        strays += [each for each in entries if is_folder and not _is_wanted(each)]
        if not files:
            text = msg("{file}: there is no Touchstone file or table in this folder.", file=path)
            raise InputError(text)
        for file in files:
            whole = os.path.abspath(file)
            found.setdefault(whole, FoundFile(file, _name(file, root), is_folder))
        _require_few(len(found), path)
    strays = [each for each in strays if os.path.abspath(each) not in found]
    folder = _printable(os.path.basename(root)) or "files"
    return folder, list(found.values()), _stray_findings(strays, root)


def _name(file: Path, root: str) -> str:
    return _printable(Path(os.path.relpath(file, root)).as_posix() if root else file.name)


def _is_wanted(file: Path) -> bool:
    known = touchstone.SUFFIX.search(file.name) or file.suffix.lower() in _TABLES + _DATASETS
    return bool(known) and not _SYSTEM.match(file.name)


def _stray_findings(strays: list[Path], root: str) -> list[Finding]:
    """A file of an unknown kind may hold readings; a picture or a lock file does not."""
    names: dict[Severity, list[str]] = {}
    for file in strays:
        harmless = _SYSTEM.match(file.name) or _NO_TABLES.search(file.name)
        names.setdefault(Severity.NOTE if harmless else Severity.WARNING, []).append(
            _name(file, root)
        )
    findings = []
    for severity, each in names.items():
        more = f" (+{len(each) - _MAX_NAMED})" if len(each) > _MAX_NAMED else ""
        findings.append(
            Finding.of(
                "file_skipped.name", files=", ".join(each[:_MAX_NAMED]) + more, severity=severity
            )
        )
    return findings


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
    for entry in entries:
        opened = entry.is_dir() and not _SYSTEM.match(entry.name)
        for file in _walk(entry, depth + 1) if opened else [entry]:
            count += 1
            _require_few(count, folder)
            yield file
