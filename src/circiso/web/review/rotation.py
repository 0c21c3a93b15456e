"""Method 2 at one frequency: the readings, and the circle or the curve fitted to them."""

import numpy as np

from circiso.core.arrays import Real, real, to_amplitude, to_attenuation_db
from circiso.core.conditions import Conditions
from circiso.core.estimators.fits import resolve_rotation
from circiso.core.evaluate import in_band_traces
from circiso.core.text import msg
from circiso.core.traces import PairTraces
from circiso.web import charts
from circiso.web.charts import Options, axis, line, points
from circiso.web.kit import Kit

_TURN_RAD = real(np.linspace(0.0, 2.0 * np.pi, 181))
_SIDE_PX = 270


class RotationChart:
    def __init__(self, kit: Kit, raw: PairTraces, conditions: Conditions, colour: str) -> None:
        self._kit, self._conditions, self._colour = kit, conditions, colour
        self._traces, in_band = in_band_traces(raw, conditions)
        self._columns = np.flatnonzero(in_band)
        self._rotation = resolve_rotation(self._traces, conditions)

    def at(self, index: int) -> Options:
        """`index` counts the points of the pair's result."""
        column = int(self._columns[index])
        limit_db = float(
            self._conditions.limit_db(self._traces.frequency_hz[column:][:1], self._traces.pair)[0]
        )
        if self._rotation.centre is not None:
            return self._circle(column, complex(self._rotation.centre[column]), limit_db)
        return self._curve(column, limit_db)

    def _circle(self, column: int, centre: complex, limit_db: float) -> Options:
        kit, turn = self._kit, np.exp(1j * _TURN_RAD)
        waves = self._traces.transmission[:, column]
        fitted = centre + self._rotation.swing[column] * turn
        series = [
            self._dots(real(waves.real), real(waves.imag)),
            line(kit(msg("Fit")), points(fitted.real, fitted.imag), self._colour, width=1.5),
            line(kit(msg("Result")), [[centre.real, centre.imag]], "#263238", width=0)
            | {"showSymbol": True, "symbol": "diamond", "symbolSize": 12},
        ]
        reach = float(max(np.abs(waves).max(), np.abs(fitted).max()))
        if np.isfinite(limit_db):
            # The device passes while the centre lies inside this circle.
            limit = to_amplitude(limit_db) * turn
            data = points(real(limit.real), real(limit.imag))
            series.append(line(kit(msg("Limit")), data, charts.LIMIT_COLOUR, width=1.5))
            reach = max(reach, float(abs(limit[0])))
        half = float(f"{1.15 * reach:.2g}")
        x, y = (axis(kit, name, min=-half, max=half, splitNumber=4) for name in ("Re T", "Im T"))
        grid = {"left": 80, "top": 38, "width": _SIDE_PX, "height": _SIDE_PX}
        y["nameGap"] = 52
        for each in (x, y):
            each["axisLabel"] |= {"showMinLabel": False, "showMaxLabel": False}
        return charts.figure(kit, x, y, series, grid=grid, tooltip={"show": False})

    def _curve(self, column: int, limit_db: float) -> Options:
        kit, rotation = self._kit, self._rotation
        readings_db = to_attenuation_db(self._traces.transmission[:, column])
        if rotation.phase_rad is None or rotation.power_terms is None:
            count = len(readings_db)
            series = [self._dots(real(np.arange(1, count + 1)), readings_db)]
            x = axis(kit, msg("Reading"), min=0, max=count + 1, minInterval=1)
        else:
            a, b, c = rotation.power_terms[:, column]
            power = a + b * np.cos(_TURN_RAD) + c * np.sin(_TURN_RAD)
            fitted_db = to_attenuation_db(np.sqrt(np.where(power > 0.0, power, np.nan)))
            fitted = points(np.degrees(_TURN_RAD), fitted_db)
            series = [
                self._dots(np.degrees(rotation.phase_rad[:, column]) % 360.0, readings_db),
                line(kit(msg("Fit")), fitted, self._colour, width=1.5),
            ]
            x = axis(kit, msg("Load's phase, °"), min=0, max=360, interval=90)
        levels = (
            (msg("Result"), float(to_attenuation_db(rotation.leakage[column])), "#263238"),
            (msg("Limit"), limit_db, charts.LIMIT_COLOUR),
        )
        for name, level_db, colour in levels:
            if np.isfinite(level_db):
                data = [[x["min"], level_db], [x["max"], level_db]]
                series.append(line(kit(name), data, colour, width=1.5))
        y = axis(kit, msg("Attenuation, dB"))
        return charts.figure(kit, x, y, series, tooltip={"show": False})

    def _dots(self, x: Real, y: Real) -> Options:
        dots = line(self._kit(msg("Readings")), points(x, y), self._colour, width=0)
        return dots | {"showSymbol": True, "symbolSize": 9 if len(x) < 20 else 5}
