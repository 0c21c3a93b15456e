"""The path from a scalar bench's source to its detector, with all that a through takes out."""

import numpy as np

from circiso.core.arrays import Real, real
from circiso.sim.world import World

# The most that the sources can level; above it they give what they can.
LEVELLED_DBM = 10.0
# A detector's noise is its own, so the world adds none unless the bench file gives a floor.
_NO_FLOOR_DB = 200.0


def detected_mw(
    world: World,
    frequency_hz: Real,
    power_dbm: float,
    noise_mw: float,
    started: float | None = None,
    averages: int = 1,
) -> Real:
    """The detector's noise adds to the power, so a reading of no signal can be negative."""
    wave = world.sweep(frequency_hz, _NO_FLOOR_DB, started, averages)[:, 1, 0]
    # The cables' loss, and the ripple of source and detector.
    response_db = -1.0 - 0.6 * np.sqrt(frequency_hz / 1e9) + 0.8 * np.sin(frequency_hz / 1.7e8)
    power_mw = 10.0 ** ((min(power_dbm, LEVELLED_DBM) + response_db) / 10.0) * np.abs(wave) ** 2
    return real(power_mw + world.chance.normal(0.0, noise_mw / np.sqrt(averages), len(wave)))
