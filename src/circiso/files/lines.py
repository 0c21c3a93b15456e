"""A saved text file, line by line, within the stated limits."""

from collections.abc import Iterator

from circiso.core.text import Text, msg
from circiso.errors import InputError
from circiso.specs.yaml_document import at_line

Row = tuple[int, list[str]]

# 200,001 points of four ports take about 160 MB and a million lines.
MAX_BYTES = 1_000_000_000
MAX_LINES = 10_000_000
MAX_LINE_LENGTH = 100_000
_CHUNK = 1 << 18


def problem_at(file: object, line: int, problem: Text) -> InputError:
    """The error for one line of a file."""
    return InputError(at_line(file, line, problem))


def too_many_lines(file: object, limit: int) -> InputError:
    """The error for a file beyond the limit on lines."""
    return InputError(
        msg("{file}: longer than the limit of {count} lines.", file=file, count=limit)
    )


def numbered_lines(text: str, file: object, limit: int = MAX_LINES) -> Iterator[tuple[int, str]]:
    """Without the empty ones. Split in chunks, so that the text is not held twice."""
    if text.count("\n") > limit:
        raise too_many_lines(file, limit)
    start, number = 0, 0
    while start < len(text):
        end = text.find("\n", start + _CHUNK)
        end = len(text) if end < 0 else end
        for line in text[start:end].split("\n"):
            number += 1
            if len(line) > MAX_LINE_LENGTH:
                problem = msg("longer than the limit of {count} characters.", count=MAX_LINE_LENGTH)
                raise problem_at(file, number, problem)
            if line:
                yield number, line
        start = end + 1


def quoted(words: str) -> str:
    """A piece of a file, short enough for a message."""
    words = " ".join(words.split())
    return words if len(words) <= 60 else words[:59] + "…"
