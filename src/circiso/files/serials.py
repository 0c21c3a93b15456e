"""Lists of serial numbers."""

from pathlib import Path

from circiso.specs.decoding import read_text

MAX_BYTES = 20_000_000


def read_serials(path: Path) -> list[str]:
    """In the file's order, repeats included, each as text."""
    return [line.strip() for line in read_text(path, MAX_BYTES).split("\n") if line.strip()]
