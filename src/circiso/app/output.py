"""Writing a file so that a failure leaves the old one whole."""

import os
import secrets
import time
from contextlib import suppress
from dataclasses import replace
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
        text = msg(
            "{file}: cannot be written: {cause}. Is it open in another program?",
            file=path,
            cause=error.strerror or error,
        )
        raise InputError(text) from None
