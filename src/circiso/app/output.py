"""Writing a file so that a failure leaves the old one whole."""

import os
import secrets
import time
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from itertools import chain, count
from pathlib import Path

from circiso.core.text import msg
from circiso.errors import InputError

# On Windows a virus scanner or an indexer holds a new file for a moment.
_HELD_WAITS_S = (0.02, 0.1, 0.4)


def require_writable(path: Path) -> None:
    """Fail now, and not after the work, if a file cannot be made in this folder."""
    probe = path.parent / f".circiso-{secrets.token_hex(4)}.probe"
    try:
        write_file(probe, b"")
    except InputError as error:
        raise InputError(
            replace(error.text, values=error.text.values | {"file": str(path)})
        ) from None
    probe.unlink()


def unused_path(path: Path, taken: Iterable[str] = ()) -> Path:
    """With a number if it exists, or if its name is `taken` in any letter case."""
    names = {name.casefold() for name in taken}
    numbered = (path.with_stem(f"{path.stem}-{number}") for number in count(2))
    free = (p for p in chain([path], numbered) if not p.exists() and p.name.casefold() not in names)
    return next(free)


def move_file(path: Path, target: Path) -> Path:
    """Replaces nothing. Returns where the file now is."""
    target = unused_path(target)
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        _replace(path, target)
    except OSError as error:
        raise _not_written(target, error) from None
    return target


def _replace(draft: Path, path: Path) -> None:
    for wait_s in _HELD_WAITS_S:
        with suppress(PermissionError):
            return os.replace(draft, path)
        time.sleep(wait_s)
    return os.replace(draft, path)


def write_file(path: Path, content: bytes) -> None:
    """Write the whole file or nothing. Raises InputError."""
    draft = path.parent / f".circiso-{secrets.token_hex(4)}.tmp"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        draft.write_bytes(content)
        _replace(draft, path)
    except OSError as error:
        with suppress(OSError):
            draft.unlink()
        raise _not_written(path, error) from None


def _not_written(path: Path, error: OSError) -> InputError:
    text = msg(
        "{file}: cannot be written: {cause}. Is it open in another program?",
        file=path,
        cause=error.strerror or error,
    )
    return InputError(text)
