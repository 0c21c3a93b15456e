"""Trace exports and typed tables: from blocks of numbers to traces."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from circiso.core.arrays import Real, Wave, real, to_amplitude
from circiso.core.text import Text, msg
from circiso.errors import InputError
from circiso.files import headers
from circiso.files.axis import in_hertz, unit_text
from circiso.files.blocks import Block
from circiso.files.headers import Column, Sign
from circiso.files.lines import problem_at, quoted
from circiso.files.trace import TableHints, Trace
from circiso.specs.yaml_document import at_line

MAX_TRACES = 100_000
# In kilohertz this would be 100 GHz, above the standard's ranges.
_SURELY_HERTZ = 1e8
# No passive device gains more than this, even with a poor calibration.
_MAX_GAIN_DB = 3.0
_LARGEST_DB = 1000.0


@dataclass(frozen=True)
class Layout:
    """`exported` is set where an instrument wrote the block, so that its decibels are gain."""

    name: Text
    exported: bool
    scale: float | None = None


def table_traces(blocks: list[Block], hints: TableHints) -> tuple[Text, list[Trace]]:
    """The name of the layout, and the traces in the file's order."""
    traces: list[Trace] = []
    for block in blocks:
        file = block.file
        table = np.frombuffer(block.values).reshape(-1, len(block.columns))
        layout = _layout(block, table)
        axis, scale = _axis(block, table, layout, hints, file)
        columns = _columns(block, table)
        for rows, labels in _sweeps(block, table, file):
            if axis[rows[0]] > axis[rows[-1]]:
                rows = rows[::-1]
            lines = np.asarray(block.lines)[rows]
            frequency_hz = in_hertz(axis[rows], scale, lines.tolist(), file)
            bare = replace(labels, frequency_hz=frequency_hz)
            sweep = _Sweep(block, layout, table[rows], lines, hints, scale)
            traces += [sweep.trace(bare, *each) for each in columns]
            if len(traces) > MAX_TRACES:
                problem = msg("there are more than {count} traces.", count=MAX_TRACES)
                raise problem_at(file, int(lines[0]), problem)
    return layout.name, _continued(traces)


def _layout(block: Block, table: Real) -> Layout:
    above = "\n".join(block.above)
    titles = " ".join(each.title for each in block.columns)
    if unit := re.search(r"FREQ\W+UNIT\W+(\w+)", above):
        return Layout(msg("Keysight FieldFox export"), True, headers.frequency_scale(unit[1]))
    if re.search(r"^BEGIN CH\d", above, re.MULTILINE):
        return Layout(msg("Keysight PNA export"), True)
    if "Formatted Data" in titles:
        return Layout(msg("Keysight ENA export"), True, 1.0)
    if re.search(r"(?:Trc|Mem)\d+\S*_S\d\d", titles):
        return Layout(msg("Rohde & Schwarz export"), True)
    if not block.headed and table.shape[1] == 3 and not table[:, 2].any():
        scale = 1.0 if table[:, 0].max() >= 1e6 else None
        return Layout(msg("Copper Mountain export without a header"), True, scale)
    return Layout(msg("table") if block.headed else msg("table without a header"), False)


def _axis(
    block: Block, table: Real, layout: Layout, hints: TableHints, file: str
) -> tuple[Real, float]:
    """The frequency column and its scale to hertz."""
    axis, first_line = table[:, block.axis], block.lines[0]
    if block.axis in block.flaws:
        line, cell = block.flaws[block.axis]
        raise problem_at(file, line, msg("“{value}” is not a frequency.", value=quoted(cell)))
    for index, each in enumerate(block.columns):
        if each.role == "frequency" and not np.array_equal(table[:, index], axis):
            problem = msg("two columns hold different frequencies. Save each trace by itself.")
            raise problem_at(file, first_line, problem)
    typed = block.first_row[block.axis]
    mark = re.fullmatch(r"[1-9]\d{0,2}([.,])\d{3}", typed)
    other = r"-?\d+,\d+" if mark and mark[1] == "." else r"-?\d+\.\d+"
    if mark and any(re.fullmatch(other, cell) for cell in block.first_row):
        problem = msg(
            "in “{value}” the mark may be decimal or may separate thousands. Use one decimal "
            "mark throughout, and no separator of thousands.",
            value=typed,
        )
        raise problem_at(file, first_line, problem)
    stated = block.columns[block.axis].scale or layout.scale
    if stated and hints.scale and stated != hints.scale:
        problem = msg("the frequencies are in {unit}. Leave out --unit.", unit=unit_text(stated))
        raise problem_at(file, first_line, problem)
    scale = stated or hints.scale
    if block.scales and (scale or len(block.scales) == len(axis)):
        scale = scale or block.scales[0]
        factors = np.ones(len(axis))
        factors[list(block.scales)] = real(list(block.scales.values())) / scale
        with np.errstate(over="ignore"):
            return axis * factors, scale
    if scale is None and (block.scales or axis.max() < _SURELY_HERTZ):
        problem = msg(
            "nothing gives the unit of the frequency {value}. Give --unit Hz, kHz, MHz or GHz.",
            value=quoted(typed),
        )
        raise problem_at(file, first_line, problem)
    return axis, scale or 1.0


def _columns(block: Block, table: Real) -> list[tuple[int, Column, int | None]]:
    """Each trace's column, its meaning, and the column of its phase or imaginary part."""
    above = [line[:200] for line in block.above if not headers.is_frequency(line[:200])]
    unit = re.search(r"DATA\W+UNIT\W+(\w.*)", "\n".join(above))
    found = [
        (index, headers.column(f"{each.title} {unit[1]}") if unit else each)
        for index, each in enumerate(block.columns)
        if each.role == "value" and not np.isnan(table[:, index]).all()
    ]
    # A column with a trace's name counts even if it is spoilt throughout.
    found += [
        (index, each)
        for index, each in enumerate(block.columns)
        if each.is_named and np.isnan(table[:, index]).all() and block.first_row[index]
    ]
    found = sorted((i, each) for i, each in found if each.role == "value")
    seconds = {i: each for i, each in found if each.form in ("im", "deg", "rad")}
    firsts = [(i, each) for i, each in found if i not in seconds]
    if len(firsts) == 2 and not firsts[1][1].is_named and not table[:, firsts[1][0]].any():
        firsts.pop()  # the empty half of a scalar format
    pair = next(filter(None, map(headers.titled_pair, reversed(above))), None)
    parameters = set(filter(None, map(headers.parameter_in, above)))
    parameter = parameters.pop() if len(parameters) == 1 else None
    named = [(i, each) for i, each in firsts if each.is_named]
    columns = []
    for index, each in named or firsts:
        second = seconds.get(index + 1)
        fits = second is not None and second.parameter in (None, each.parameter)
        if fits and second and (second.form == "im") != (each.form == "re"):
            fits = False
        if each.pair is None and pair and (each.parameter is None or len(firsts) == 1):
            each = replace(each, pair=pair)
        elif each.pair is None and each.parameter is None and len(firsts) == 1:
            each = replace(each, parameter=parameter)
        columns.append((index, each, index + 1 if fits else None))
    return columns


def _sweeps(block: Block, table: Real, file: str) -> Iterator[tuple[np.ndarray, Trace]]:
    """The rows of each serial, pair and position, and a trace that has only those labels."""
    roles = {each.role: index for index, each in enumerate(block.columns)}
    blank = Trace(file, "", real([]), real([]))
    if not roles.keys() & {"serial", "pair", "position"}:
        yield np.arange(len(table)), blank
        return
    absent = [None] * len(table)
    serials, pairs = (block.labels.get(roles.get(r, -1), absent) for r in ("serial", "pair"))
    positions = table[:, roles["position"]].tolist() if "position" in roles else absent
    groups: dict[tuple[str | None, str | None, float | None], list[int]] = {}
    position = None
    for row, (serial, pair, given) in enumerate(zip(serials, pairs, positions, strict=True)):
        position = given if given == given else position
        groups.setdefault((serial, pair, position), []).append(row)
    title = block.columns[roles["position"]].title.lower() if "position" in roles else ""
    in_mm = re.search(r"\b(mm|мм)\b", title)
    for (serial, pair, position), rows in groups.items():
        ports = None if pair is None else headers.pair_in(pair)
        if pair is not None and (ports is None or len(re.findall(r"\d", pair)) > 2):
            problem = msg("“{value}” is not a pair of ports, such as 2-1.", value=quoted(pair))
            raise problem_at(file, block.lines[rows[0]], problem)
        labels = replace(blank, serial=serial or None, position_mm=position if in_mm else None)
        yield np.asarray(rows), replace(labels, ports=ports, on_device=ports is not None)


@dataclass(frozen=True, eq=False)
class _Sweep:
    block: Block
    layout: Layout
    table: Real
    lines: np.ndarray
    hints: TableHints
    scale: float

    def trace(self, bare: Trace, index: int, column: Column, second: int | None) -> Trace:
        reflected = column.parameter is not None and len(set(column.parameter)) == 1
        pair = None if reflected else bare.ports or column.pair
        name = quoted(re.sub(r"^[!# ]+", "", column.title)) or f"#{index + 1}"
        trace = replace(
            bare,
            name=name,
            wave=np.ones(len(self.table)),
            ports=pair or column.parameter,
            on_device=pair is not None,
            extreme=column.extreme,
            position_mm=column.position_mm if bare.position_mm is None else bare.position_mm,
        )
        try:
            wave, form = self._wave(trace, index, column, second)
        except InputError as error:
            return replace(trace, problem=error.text)
        reading = msg("{form}, frequency in {unit}", form=form, unit=unit_text(self.scale))
        return replace(trace, wave=wave, reading=reading)

    def _numbers(self, trace: Trace, index: int) -> Real:
        values = self.table[:, index]
        spoilt = ~(np.abs(values) <= _LARGEST_DB)
        line, cell = self.block.flaws.get(index, (0, ""))
        if not spoilt.any() and line not in self.lines:
            return values
        if line not in self.lines:
            line, cell = int(self.lines[spoilt.argmax()]), f"{values[spoilt.argmax()]:g}"
        problem = msg(
            "“{value}” in column “{name}” is not a reading. Correct it or remove the row.",
            value=quoted(cell),
            name=trace.name,
        )
        raise problem_at(trace.file, line, problem)

    def _wave(
        self, trace: Trace, index: int, column: Column, second: int | None
    ) -> tuple[Wave, Text]:
        values = self._numbers(trace, index)
        if column.form == "re":
            if second is None:
                problem = msg("column “{name}” has no imaginary part beside it.", name=trace.name)
                raise problem_at(trace.file, int(self.lines[0]), problem)
            return values + 1j * self._numbers(trace, second), msg("real and imaginary parts")
        linear = column.form == "linear" or (column.form == "magnitude" and not self.hints.sign)
        if not values.any():
            return values, msg("linear magnitude")  # zeros are no measurement, in any form
        if linear and values.min() >= 0.0 and np.median(values) < 1.5:
            size, form = values, msg("linear magnitude")
        elif self._sign(trace, column, values) == "gain":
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

    def _sign(self, trace: Trace, column: Column, values: Real) -> Sign:
        if self.hints.sign is not None:
            return self.hints.sign
        typical, in_db = float(np.median(values)), column.form == "db"
        if self.layout.exported and (in_db or typical < 0.0):
            return "gain"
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
        raise InputError(at_line(trace.file, int(self.lines[odd.argmax()]), problem))


def _continued(traces: list[Trace]) -> list[Trace]:
    """Joins a table that goes on under a repeated header, as on the next page."""
    chains: list[list[Trace]] = []
    last: dict[object, list[Trace]] = {}
    for trace in traces:
        key = (trace.name, trace.ports, trace.serial, trace.position_mm)
        chain = last.get(key)
        if chain is None or chain[-1].frequency_hz[-1] >= trace.frequency_hz[0]:
            chain = last[key] = []
            chains.append(chain)
        chain.append(trace)
    return [
        replace(
            chain[0],
            number=number,
            frequency_hz=np.concatenate([part.frequency_hz for part in chain]),
            wave=np.concatenate([part.wave for part in chain]),
            problem=next(filter(None, (part.problem for part in chain)), None),
        )
        for number, chain in enumerate(chains, start=1)
    ]
