"""What `--serials` may be: a file, or serials and ranges as typed."""

import os
import re
from collections.abc import Collection
from pathlib import Path

from circiso.app.lot import serial_range
from circiso.core.text import msg
from circiso.errors import InputError
from circiso.files.serials import read_serials

_FILE_NAME = re.compile(r"\.(?:txt|[ct]sv|xls\w?|ods|lst|list|dat)$|^[./~]|\\", re.IGNORECASE)


def listed_serials(source: str, known: Collection[str] = ()) -> list[str]:
    """A mistyped file name is an error, and no device. `known` serials are never taken for one."""
    if source in known:
        return [source]
    is_file = os.path.exists(source) and not os.path.isdir(source)
    serials = [] if is_file else typed_serials(source, known)
    in_folder = len(serials) == 1 and os.path.isdir(os.path.dirname(source))
    if not serials or in_folder or not all(s in known or _may_be_serial(s) for s in serials):
        serials = read_serials(Path(source))
    if not serials:
        raise InputError(msg("{file}: there is no serial number in it.", file=source))
    return serials


def typed_serials(text: str, known: Collection[str] = ()) -> list[str]:
    """Serials and ranges, parted by commas, semicolons or line ends."""
    serials: list[str] = []
    for line in (each.strip() for each in text.splitlines()):
        parts = [line] if line in known else [each.strip() for each in re.split("[,;]", line)]
        for part in filter(None, parts):
            serials += [part] if part in known else serial_range(part) or [part]
    return serials


def _may_be_serial(text: str) -> bool:
    return any(map(str.isdigit, text)) and ".." not in text and not _FILE_NAME.search(text)
