"""An analyser with no remote control, whose operator saves each sweep as a file."""

from pathlib import Path

import numpy as np

from circiso.sim.sweeps import swept
from circiso.sim.world import World


class SavingAnalyser:
    """Each of the link's faults is the like slip at the panel, and counts one message a file."""

    def __init__(self, world: World, folder: Path, points: int) -> None:
        self._world, self._folder, self._points = world, folder, points
        self._count, self._last = 0, ""

    def save(self) -> None:
        """Sweep the product's band, and write a two-port file."""
        world, faults = self._world, self._world.faults
        faults.messages += 1
        if faults.strikes("late_reply") or faults.strikes("dropped_link"):
            return
        points = self._points // 2 + 1 if faults.holds("clamped_setting") else self._points
        band_hz = (1e7, 3e9) if faults.strikes("power_reset") else world.product.band_hz
        axis_hz = np.linspace(*band_hz, points)
        s = swept(world, axis_hz, 1, corrected=True, rf_on=True)
        if world.bench.analyser.ports[0] > world.bench.analyser.ports[1]:
            s = s[:, ::-1, ::-1]
        if faults.strikes("invalid_data"):
            s = s * np.eye(2)
        waves = np.ascontiguousarray(s.transpose(0, 2, 1)).reshape(-1, 4).view(np.float64)
        rows = np.column_stack([axis_hz, waves]).tolist()
        text = "# Hz S RI R 50\n" + "".join(" ".join(map("{:.9e}".format, r)) + "\n" for r in rows)
        if faults.strikes("cut_block"):
            text = text[: int(world.chance.integers(len(text)))]
        elif faults.strikes("garbled_block"):
            text = self._last  # the old trace, saved again
        self._count, self._last = self._count + 1, text
        (self._folder / f"trace{self._count}.s2p").write_text(text, encoding="ascii")
