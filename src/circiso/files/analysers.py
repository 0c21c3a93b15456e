"""What a saved file shows of the analyser: whether correction was on, and if it has one path."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from circiso.core.arrays import Complex
from circiso.files.lines import quoted
from circiso.files.trace import NOTHING, Trace

_HEAD = 100_000
# A PNA's “S21(Off)”, an ENA's “S21:NONE(--)”, and Copper Mountain's “S21: Re/Im F2”.
_STATE = re.compile(
    r"\bS(?P<target>\d)(?P<source>\d) ?(?:(?::[\w -]{0,20})?\((?P<state>[^()]*)"
    r"|: *\w+/\w+[ \t]*\[?(?!S\d\d)(?P<code>\w*))",
    re.IGNORECASE,
)
_ALL_OFF = re.compile(r"\W*(?:rf\W|error\W)?correction ?\d*\W+(?:off|none)\b", re.IGNORECASE)
_LEAST_POINTS = 5


def with_correction(traces: Sequence[Trace], text: str) -> tuple[Trace, ...]:
    """Each trace with the header's line, if any, which says that it was not corrected."""
    lines = re.findall(r'(?m)^[ \t"]*[!#].*', text[:_HEAD])
    whole = next(filter(_ALL_OFF.match, lines), None)
    coded = any("calibration info]" in line.lower() for line in lines)
    states: dict[tuple[int, int], str | None] = {}
    for line in lines:
        for said in _STATE.finditer(line):
            state = (said["state"] or "").strip().lower()
            off = state in ("off", "--") or (coded and said["code"] == "")
            ports = int(said["source"]), int(said["target"])
            states[ports] = line if off else states.get(ports)
    # The header has the analyser's own port numbers, and a Touchstone file counts from 1.
    theirs = sorted({port for ports in states for port in ports})
    own = sorted({port for trace in traces for port in trace.ports or ()})
    if len(theirs) == len(own):
        number = dict(zip(theirs, own, strict=True))
        states = {(number[a], number[b]): line for (a, b), line in states.items()}
    any_off = next(filter(None, states.values()), None)
    off_lines = [whole or states.get(trace.ports or (0, 0), any_off) for trace in traces]
    return tuple(
        replace(trace, uncorrected=quoted(line.strip('",;\t '))) if line else trace
        for trace, line in zip(traces, off_lines, strict=True)
    )


def is_one_path(s: Complex) -> bool:
    """Whether a two-port's S12 and S22 are zeros or meaningless numbers, beside real readings."""
    if s.shape[1] != 2 or not (np.abs(s[:, 1, 0]) > NOTHING).any():
        return False
    second = [wave for wave in s[:, :, 1].T if (np.abs(wave) > NOTHING).any()]
    if not second or len(s) < _LEAST_POINTS:
        return not second
    # No passive device sends back and on more power than it is given.
    gives = (np.abs(s) ** 2).sum(axis=1) > 1.3
    if gives[:, 1].mean() > 0.2 and not gives[:, 0].any() and _continuity(second[-1]) < 0.9:
        return True
    first = [wave for wave in s[:, :, 0].T if wave.any()]
    return max(map(_continuity, second)) < 0.6 and min(map(_continuity, first)) > 0.8


def _continuity(wave: Complex) -> float:
    """Near 1 for a sweep through a line of any length, and near 0 for unrelated numbers."""
    size = np.linalg.norm(wave[1:]) * np.linalg.norm(wave[:-1])
    return float(abs(np.vdot(wave[:-1], wave[1:])) / size) if size else 0.0
