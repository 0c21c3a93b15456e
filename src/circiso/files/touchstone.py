"""Touchstone files."""

import io
from dataclasses import dataclass
from pathlib import Path

from circiso.core.arrays import Complex, Real
from circiso.core.text import msg
from circiso.errors import InputError
from circiso.specs.decoding import read_text

MAX_BYTES = 400_000_000


@dataclass(frozen=True, eq=False)
class Network:
    """`s` is frequencies × ports × ports."""

    frequency_hz: Real
    s: Complex


def read_touchstone(path: Path) -> Network:
    # Never skrf.Network(path), which tries to unpickle the file.
    from skrf.io import Touchstone

    text = io.StringIO(read_text(path, MAX_BYTES))
    text.name = path.name.lower()
    try:
        frequency_hz, s = Touchstone(text).get_sparameter_arrays()
    except Exception as error:
        problem = msg("{file}: not a Touchstone file: {cause}.", file=path, cause=error)
        raise InputError(problem) from None
    return Network(frequency_hz, s)
