"""The stored types that all others are made of. See `stored_types`."""

from __future__ import annotations

from typing import Any, Literal

import numpy as np

from circiso.core import findings, text, traces
from circiso.record.stored import Stored, stores

Array = np.ndarray[Any, Any]
Verdict = Literal["pass", "indeterminate", "fail", "error"]
_LEAST_NUMBERS = 20


@stores(text.Text)
class Text(Stored):
    template: str
    values: dict[str, str | int | float | Text]


@stores(findings.Finding)
class Finding(Stored):
    code: str
    clause: str
    severity: Literal["note", "warning", "failure", "refusal", "fault"]
    text: Text


@stores(traces.Pair)
class Pair(Stored):
    source: int
    target: int
    state: str | None
    temperature_c: float | None = None


def by_columns(data: bytes, width: int) -> bytes:
    """The first byte of every row, then the second, and so on. A short last row stays as it is.

    The signs and exponents of numbers then stand together, and compress to almost nothing.
    """
    return _transposed(data, len(data) // width, width)


def by_rows(data: bytes, width: int) -> bytes:
    """The reverse of `by_columns`."""
    return _transposed(data, width, len(data) // width)


def number_width(reply: bytes) -> int:
    """Of each number with its comma, in a long list of numbers of one width. Otherwise 0."""
    width = reply.find(b",") + 1
    if not width or len(reply) < _LEAST_NUMBERS * width:
        return 0
    return 0 if reply[width - 1 :: width].strip(b",") else width


def _transposed(data: bytes, rows: int, columns: int) -> bytes:
    table = np.frombuffer(data, np.uint8, rows * columns).reshape(rows, columns)
    return table.T.tobytes() + data[table.size :]
