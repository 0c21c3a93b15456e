"""Writing a file so that a failure leaves the old one whole."""

import os
import secrets
from contextlib import suppress
from pathlib import Path

from circiso.core.text import msg
from circiso.errors import InputError


def write_file(path: Path, content: bytes) -> None:
    draft = path.parent / f".circiso-{secrets.token_hex(4)}.tmp"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        draft.write_bytes(content)
        os.replace(draft, path)
    except OSError as error:
        with suppress(OSError):
            draft.unlink()
        text = msg(
            "{file}: cannot be written: {cause}. Is it open in another program?",
            file=path,
            cause=error.strerror or error,
        )
        raise InputError(text) from None
