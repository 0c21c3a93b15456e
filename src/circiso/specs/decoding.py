"""The one place where bytes that people saved become text."""

import codecs
import re
import sys
import unicodedata
from pathlib import Path

from circiso.core.text import Text, msg
from circiso.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Around text that was copied from a chat or a README.
_FENCE = re.compile(r"\A(\s*)```\w*[ \t]*$(.*)^```\s*\Z", re.DOTALL | re.MULTILINE)
_WORD = re.compile(r"[§¬¤¦¶]?[^\W\d_]+(?:[°·±«»¶¤¦¬§©®„]+[^\W\d_]+)*")
# A word in one case or capitalised, a unit such as дБм, or a code in mixed capitals.
_RUSSIAN = re.compile(r"(?:[А-ЯЁІЇЄЎ]+[а-яёіїєў]*|[а-яёіїєў]+)|[а-яА-Я]{2,3}|[A-ZА-ЯЁ]+|µ\w?")
_PLAIN_RUSSIAN = re.compile(r"[\0-\x7fА-яЁё№]*")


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
            text = text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
            if fenced := _FENCE.match(text):
                text = fenced[1] + fenced[2]
            return unicodedata.normalize("NFC", text), encoding
    raise InputError(msg("{file}: not a text file in UTF-8, UTF-16 or cp1251.", file=name))


def decode_piped(data: bytes) -> str:
    """What another program wrote. On a Russian Windows, cmd writes cp866 and most others cp1251."""
    if _console_code_page() == 866 and "\ufffd" in data.decode(errors="replace"):
        as_dos, as_windows = data.decode("cp866"), data.decode("cp1251", "replace")
        if _PLAIN_RUSSIAN.fullmatch(as_dos) and not _PLAIN_RUSSIAN.fullmatch(as_windows):
            data = as_dos.encode()
    return decode(data, "stdin")[0]


def _console_code_page() -> int | None:
    page = None
    if sys.platform == "win32":
        import ctypes

        page = int(ctypes.windll.kernel32.GetConsoleOutputCP() or ctypes.windll.kernel32.GetOEMCP())
    return page


def _mostly_sound(text: str) -> bool:
    broken = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) - broken > 3 * broken


def encoding_problem(text: str, encoding: str, name: str) -> Text | None:
    """The complaint if text that was taken for cp1251 does not look Russian."""
    sample = text[:100_000] if encoding == "cp1251" else ""
    words = [word for word in _WORD.findall(sample) if not word.isascii()]
    odd = [word for word in words if not _RUSSIAN.fullmatch(word)]
    if not odd or 2 * len(odd) < len(words):
        return None
    return msg(
        "{file}, line {line}: “{value}” is in an unknown encoding. Save the file as UTF-8.",
        file=name,
        line=text.count("\n", 0, text.index(odd[0])) + 1,
        value=odd[0][:40],
    )


def exact_text(data: bytes, name: str) -> str:
    """For text that is kept, such as names and serials: another code page is refused."""
    text, encoding = decode(data, name)
    if problem := encoding_problem(text, encoding, name):
        raise InputError(problem)
    return text


def read_text(path: Path, max_bytes: int) -> str:
    """A text file's content, in whichever encoding it was saved."""
    return exact_text(read_bytes(path, max_bytes), str(path))
