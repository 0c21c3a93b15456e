"""Output in a code page: a pipe or a file on Windows has one, where a console has Unicode."""

import codecs
import io
import sys

_ERRORS = "circiso"
# For cp866 and cp1251, which lack these signs.
_PLAIN = {
    "→": "->", "−": "-", "–": "-", "—": "-", "±": "+/-", "≥": ">=", "≤": "<=", "“": '"', "”": '"',
    "«": '"', "»": '"', "α": "a", "σ": "s", "γ": "g", "Γ": "G", "…": "...", "Ω": "Ohm", "─": "-",
    "×": "x", "Δ": "d", "≈": "~", "’": "'", "‘": "'", "µ": "u", "²": "2", "√": "sqrt", "λ": "L",
}  # fmt: skip


def _plain(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(_PLAIN.get(c, "?") for c in error.object[error.start : error.end]), error.end


codecs.register_error(_ERRORS, _plain)


def prepare_streams() -> None:
    """Missing signs get plain stand-ins. A pipe or file that has no Russian letters gets UTF-8."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            keeps = stream.isatty() or as_written("Я", stream.encoding) == "Я"
            stream.reconfigure(encoding=stream.encoding if keeps else "utf-8", errors=_ERRORS)


def as_written(text: str, encoding: str) -> str:
    """The text with its stand-ins, which a table must have before it measures its columns."""
    return text.encode(encoding, _ERRORS).decode(encoding)
