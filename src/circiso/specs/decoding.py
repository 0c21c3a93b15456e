"""The one place where bytes that people saved become text."""

import codecs
from pathlib import Path

from circiso.core.text import msg
from circiso.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path, max_bytes: int) -> bytes:
    """A file's content. Raises InputError if it cannot be read or is too large."""
    try:
        data = b""
        size = path.stat().st_size
        too_large = size > max_bytes
        if not too_large:
            with path.open("rb") as file:
                # A read reserves all that it may return. Only a pipe has no size to go by.
                data = file.read() if size else file.read(max_bytes + 1)
    except FileNotFoundError:
        raise InputError(msg("{file}: there is no such file.", file=path)) from None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(msg("{file}: cannot be read: {cause}.", file=path, cause=cause)) from None
    if too_large or len(data) > max_bytes:
        text = msg("{file}: larger than the limit of {size:g} MB.", file=path, size=max_bytes / 1e6)
        raise InputError(text)
    return data


def decode(data: bytes, name: str) -> tuple[str, str]:
    """The text, with LF line ends, and its encoding. What is not Unicode is taken as cp1251."""
    marked = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)
    head = data[:400]
    if marked is None and head.count(0) > len(head) // 8:
        marked = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    for encoding in [marked] if marked else ["utf-8", "cp1251"]:
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            # One stray byte must not turn all the other letters into cp1251's.
            text = data.decode(encoding, "replace") if encoding == "utf-8" else ""
            if not _mostly_sound(text):
                continue
        if "\0" not in text:
            # DOS programs end a file with Ctrl-Z.
            return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a"), encoding
    raise InputError(msg("{file}: not a text file in UTF-8, UTF-16 or cp1251.", file=name))


def _mostly_sound(text: str) -> bool:
    broken = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) - broken > 3 * broken


def read_text(path: Path, max_bytes: int) -> str:
    """A text file's content, in whichever encoding it was saved."""
    return decode(read_bytes(path, max_bytes), str(path))[0]
