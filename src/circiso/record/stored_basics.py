"""The stored types that all others are made of. See `stored_types`."""

from __future__ import annotations

from typing import Any, Literal

import numpy as np

from circiso.core import findings, text, traces
from circiso.record.stored import Stored, stores

Array = np.ndarray[Any, Any]
Verdict = Literal["pass", "indeterminate", "fail", "error"]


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
