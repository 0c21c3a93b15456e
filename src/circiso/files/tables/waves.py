"""One column's numbers in one sweep, as a trace."""

import re
from dataclasses import dataclass, replace

import numpy as np

from circiso.core.arrays import Real, Wave, to_amplitude, to_attenuation_db
from circiso.core.text import Text, msg
from circiso.errors import InputError
from circiso.files.axis import unit_text
from circiso.files.lines import problem_at, quoted
from circiso.files.tables.block import Block, Layout
from circiso.files.tables.columns import Reading, is_plausible
from circiso.files.tables.headers import Column, Sign
from circiso.files.tables.labels import state_of
from circiso.files.tables.sweeps import Rows, Sweep
from circiso.files.trace import TableHints, Trace
from circiso.specs.yaml_document import at_line

# No passive device gains more than this, even with a poor calibration.
_MAX_GAIN_DB = 3.0
_LARGEST_DB = 1000.0


@dataclass(frozen=True, eq=False)
class SweepTable:
    """`table` has the block's `rows`, in the order of their frequencies."""

    block: Block
    layout: Layout
    table: Real
    rows: Rows
    frequency_hz: Real
    hints: TableHints
    scale: float

    def trace(self, reading: Reading, sweep: Sweep) -> tuple[Trace, Real]:
        """The trace, and the isolation that it would mean if it turns out to be unrecognised."""
        column, index = sweep.marks.under(reading.column), reading.index
        reflected = column.parameter is not None and len(set(column.parameter)) == 1
        pair = None if reflected else column.pair
        name = quoted(re.sub(r"^[!# ]+", "", reading.column.title)) or f"#{index + 1}"
        state = None
        if column.state is not None and self.hints.states:
            state = state_of(column.state, self.hints.states, self.block.file, self._line(index, 0))
        trace = Trace(
            self.block.file,
            f"{name} ({sweep.variant})" if sweep.variant else name,
            self.frequency_hz,
            np.ones(len(self.table)),
            ports=pair or column.parameter,
            on_device=pair is not None,
            extreme=column.extreme,
            position_mm=column.position_mm,
            serial=column.serial,
            state=state,
            temperature_c=column.temperature_c,
            climate=column.climate,
        )
        values = self.table[:, index]
        # A column that holds one number throughout, in no unit, is a setting.
        setting = column.form is None and len(values) > 1 and (values == values[0]).all()
        counts = is_plausible(values) and not setting and not reflected
        unrecognised_db = np.abs(values) if counts else np.full(len(values), np.nan)
        try:
            wave, form = self._wave(trace, index, column, reading.second)
        except InputError as error:
            return replace(trace, problem=error.text), unrecognised_db
        if column.form in ("linear", "magnitude", "re") and not reflected:
            unrecognised_db = to_attenuation_db(wave)
        words = msg("{form}, frequency in {unit}", form=form, unit=unit_text(self.scale))
        return replace(trace, wave=wave, reading=words), unrecognised_db

    def _line(self, index: int, at: int) -> int:
        return self.block.columns[index].line or self.block.lines[self.rows[at]]

    def _numbers(self, trace: Trace, index: int) -> Real:
        values = self.table[:, index]
        spoilt = ~(np.abs(values) <= _LARGEST_DB)
        if not spoilt.any():
            return values
        at = int(spoilt.argmax())
        cell = self.block.flaws.get(index, {}).get(int(self.rows[at]), "")
        problem = msg(
            "“{value}” in column “{name}” is not a reading. Correct it or remove the row.",
            value=quoted(cell) if np.isnan(values[at]) else f"{values[at]:g}",
            name=trace.name,
        )
        raise problem_at(trace.file, self._line(index, at), problem)

    def _wave(
        self, trace: Trace, index: int, column: Column, second: int | None
    ) -> tuple[Wave, Text]:
        values = self._numbers(trace, index)
        if column.form == "re":
            if second is None:
                problem = msg("column “{name}” has no imaginary part beside it.", name=trace.name)
                raise problem_at(trace.file, self._line(index, 0), problem)
            return values + 1j * self._numbers(trace, second), msg("real and imaginary parts")
        linear = column.form == "linear" or (column.form == "magnitude" and not self.hints.sign)
        if not values.any():
            return values, msg("linear magnitude")  # zeros are no measurement, in any form
        if linear and values.min() >= 0.0 and np.median(values) < 1.5:
            size, form = values, msg("linear magnitude")
        elif self._sign(trace, index, column) == "gain":
            size, form = to_amplitude(-values), msg("dB of gain")
        else:
            size, form = to_amplitude(values), msg("dB of attenuation")
        if second is None:
            return size, form
        angle = self.table[:, second]
        if not np.isfinite(angle).all():
            self._numbers(trace, second)
        angle_rad = angle if self.block.columns[second].form == "rad" else np.radians(angle)
        return size * np.exp(1j * angle_rad), msg("{form} with phase", form=form)

    def _sign(self, trace: Trace, index: int, column: Column) -> Sign:
        if self.hints.sign is not None:
            return self.hints.sign
        values = self.table[:, index]
        typical, in_db = float(np.median(values)), column.form == "db"
        if self.layout.exported and column.sign != "attenuation" and (in_db or typical < 0.0):
            return "gain"
        if column.sign is None and trace.on_device and values.min() > _MAX_GAIN_DB:
            return "attenuation"
        if column.sign == "attenuation":
            odd = values < (-_MAX_GAIN_DB if typical >= 0.0 else 0.0)
        else:
            odd = values > (_MAX_GAIN_DB if typical < 0.0 or (in_db and column.sign) else -np.inf)
        if not odd.any():
            return column.sign or "gain"
        problem = msg(
            "{value:g} in column “{name}” may be attenuation or gain. If the column is in "
            "decibels, give --sign attenuation (25 means 25 dB of isolation) or --sign gain "
            "(−25 does).",
            value=float(values[odd.argmax()]),
            name=trace.name,
        )
        raise InputError(at_line(trace.file, self._line(index, int(odd.argmax())), problem))
