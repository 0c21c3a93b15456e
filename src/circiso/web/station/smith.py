"""The ports' reflections on a Smith chart, as SVG elements."""

import numpy as np
from nicegui import ui

from circiso.core.arrays import Complex
from circiso.core.text import msg
from circiso.web.charts import pair_colour
from circiso.web.kit import Kit, box

# Normalised resistances and reactances of the grid.
_GRID = (0.2, 0.5, 0.8, 1.0, 1.25, 2.0, 5.0)
_REACTANCES = (0.1, 0.2, 0.5, 1.0, 2.0, 5.0)
# The rim stands for one of these reflections: a matched port would be a dot on the whole chart.
_RIMS = (0.125, 0.25, 0.5, 1.0)
_POINTS = 100
# The units of the drawing in a reflection of 1.
_SCALE = 1000.0


class SmithChart:
    """Built once; a sweep changes only its traces. A dot marks the band's lowest frequency."""

    def __init__(self, kit: Kit) -> None:
        self._kit = kit
        self._traces: dict[int, ui.element] = {}
        with box("smith"):
            self._svg = ui.element("svg")
        with self._svg:
            ui.element("path").classes("mesh").props["d"] = _grid()
        self._legend = box("ports")
        self._rim = kit.text("", "caption")

    def show(self, reflections: dict[int, Complex]) -> None:
        kit = self._kit
        if not reflections:
            self._svg.set_visibility(False)
            self._rim.text = kit(msg("This analyser reads no reflections."))
            return
        largest = max(float(np.abs(wave).max()) for wave in reflections.values())
        rim = next((each for each in _RIMS if largest < each), 1.0)
        half = rim * _SCALE
        self._svg.props["viewBox"] = f"{-half:g} {-half:g} {2 * half:g} {2 * half:g}"
        self._rim.text = kit(msg("At the rim |Γ| = {gamma}", gamma=kit.number(rim)))
        for port, wave in reflections.items():
            if port not in self._traces:
                self._add(port)
            shown = wave[np.linspace(0, len(wave) - 1, min(len(wave), _POINTS), dtype=int)]
            dot = wave[0] + 0.02 * rim * np.exp(2j * np.pi * np.arange(9) / 8)
            self._traces[port].props["d"] = _path(shown) + _path(dot)

    def _add(self, port: int) -> None:
        colour = f"color: {pair_colour(len(self._traces))}"
        with self._svg:
            self._traces[port] = ui.element("path").classes("reflection").style(colour)
        with self._legend:
            self._kit.text(msg("Port {port}", port=port), "strong", "span").style(colour)


def _path(gamma: Complex) -> str:
    """Inductive reflections lie above the axis."""
    return "M" + "L".join(f"{g.real:.1f} {-g.imag:.1f}" for g in (gamma * _SCALE).tolist())


def _grid() -> str:
    along = np.tan(np.linspace(0.0, 0.499 * np.pi, 40))
    both = np.concatenate([-along[::-1], along])
    impedances = [resistance + 1j * (1.0 + resistance) * both for resistance in _GRID]
    impedances += [along + 1j * sign * x for x in _REACTANCES for sign in (1.0, -1.0)]
    return "".join(_path((z - 1.0) / (z + 1.0)) for z in [*impedances, along + 0j])
