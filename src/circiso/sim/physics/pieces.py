"""The known pieces of a morning check, as the analyser's ports meet them."""

from collections.abc import Sequence

import numpy as np

from circiso.core.arrays import Complex, Real
from circiso.instruments.operator import Piece
from circiso.sim.physics.loads import Loads
from circiso.specs.bench import Bench
from circiso.specs.sections.loads import FixedLoad

_OPEN_END = 0.9


def piece_s(
    piece: Piece,
    on: Sequence[int],
    count: int,
    bench: Bench,
    frequency_hz: Real,
    short_mm: Real,
) -> Complex:
    """The matrices of `count` ports with the piece `on` these, from 0. The others are open."""
    s = np.tile(_OPEN_END * np.eye(count, dtype=complex), (len(frequency_hz), 1, 1))
    pieces = bench.calcheck
    if piece == "through" or piece == "attenuator":
        loss_db = pieces.through_loss_db if piece == "through" else pieces.attenuator_db or 20.0
        if len(on) == 2:
            s[:, on, on] = 0.0
            s[:, on, on[::-1]] = 10.0 ** (-loss_db / 20.0)
    elif on and piece == "short":
        s[:, on[0], on[0]] = -1.0
    elif on and piece != "short":
        if piece == "fixed" and pieces.load_vswr is not None:
            own = FixedLoad(vswr=pieces.load_vswr)
            bench = bench.model_copy(update={"fixed_load": own})
        s[:, on[0], on[0]] = Loads(bench).own(piece, frequency_hz, short_mm)
    return np.asarray(s)
