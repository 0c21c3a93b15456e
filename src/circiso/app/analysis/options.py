"""What a user may say about saved files, as typed and as understood."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any, Self

from circiso.app import values
from circiso.app.station import FilePath
from circiso.app.values import Value
from circiso.core.arrays import Real, real
from circiso.core.conditions import Connections
from circiso.core.positions import cutoff_frequency_hz
from circiso.core.standard import Method
from circiso.core.text import msg
from circiso.core.topology import Topology
from circiso.engine.session import Shift, label
from circiso.errors import InputError
from circiso.files.axis import unit_scale
from circiso.files.tables.named import column_titles
from circiso.files.trace import TableHints
from circiso.specs.bench import Bench
from circiso.specs.loading import load, locate
from circiso.specs.product import Product
from circiso.specs.units import MILLIMETRE, InvalidValueError, parse_band_hz
from circiso.specs.waveguides import broad_wall_mm
from circiso.specs.yaml_document import split_list


@dataclass(frozen=True, kw_only=True)
class AnalyzeOptions:
    """The options of `circiso analyze`, as typed. None leaves a matter to the files."""

    load_vswr: Value | None = None
    method: int | None = None
    connections: str | None = None
    trace: str | None = None
    band: str | None = None
    limit: Value | None = None
    product: FilePath | None = None
    bench: FilePath | None = None
    unit: str | None = None
    sign: str | None = None
    columns: str | None = None
    uncorrected: bool = False
    # One for all the files, or one for each.
    ports: Sequence[str] = ()
    circulation: str | None = None
    positions: str | None = None
    waveguide: str | None = None
    serial: str | None = None
    lot: str | None = None
    operator: str | None = None
    temperature: Value | None = None
    humidity: Value | None = None
    pressure: Value | None = None

    @classmethod
    def among(cls, arguments: Mapping[str, Any]) -> Self:
        """From the arguments of a front, which have the same names."""
        return cls(
            **{f.name: arguments[f.name] for f in fields(cls) if arguments[f.name] is not None}
        )


class AnalyzeRequest:
    """The options, checked before any file is read."""

    def __init__(self, options: AnalyzeOptions) -> None:
        o = options
        self.load_vswr = None if o.load_vswr is None else values.vswr("--load-vswr", o.load_vswr)
        self.method: Method | None = None if o.method is None else values.method(o.method)
        self.connections = values.parsed("--connections", _connections, o.connections or "each")
        if self.connections == "one":
            if self.method == 1:
                text = msg(
                    "--connections one belongs to --method 2. A three-port file needs neither."
                )
                raise InputError(text)
            self.method = 2
        self.trace = o.trace
        self.band_hz = None if o.band is None else values.parsed("--band", parse_band_hz, o.band)
        self.limit_db = None if o.limit is None else values.decibels("--limit", o.limit)
        self.product = None if o.product is None else load(Product, o.product)
        self.bench = None if o.bench is None else load(Bench, o.bench)
        self.characterization_path: Path | None = None
        if o.bench is not None and self.bench and self.bench.characterization is not None:
            self.characterization_path = locate(Bench, o.bench).parent / self.bench.characterization
        states = tuple(state.name for state in self.product.states) if self.product else ()
        columns = () if o.columns is None else values.parsed("--columns", column_titles, o.columns)
        self.hints = replace(_hints(o.unit, o.sign), states=states, columns=columns)
        self.uncorrected = o.uncorrected
        self.ports = [values.parsed("--ports", _ports, each) for each in o.ports]
        self.circulation: tuple[int, ...] | None = None
        if o.circulation is not None:
            self.circulation = values.parsed("--circulation", _circulation, o.circulation)
        self.position_mm: Real | None = None
        if o.positions is not None:
            self.position_mm = values.parsed("--positions", _positions_mm, o.positions)
        self.cutoff_hz: float | None = None
        if o.waveguide is not None:
            self.cutoff_hz = values.parsed("--waveguide", _cutoff_hz, o.waveguide)
        self.serial = None if o.serial is None else label(o.serial, "serial")
        climate = values.climate(o.temperature, o.humidity, o.pressure)
        self.shift = Shift(o.operator, climate, o.lot)
        if self.product is not None and self.circulation is not None:
            _require_circulation(self.product, self.circulation)

    @property
    def eases_product(self) -> bool:
        """Whether a device could pass that does not meet the product."""
        if self.product is None:
            return False
        own_hz = self.product.band_hz
        start_hz, stop_hz = self.band_hz or own_hz
        strictest_db = max(self.product.levels_db)
        lower = self.limit_db is not None and self.limit_db < strictest_db
        return lower or start_hz > own_hz[0] or stop_hz < own_hz[1]


def _require_circulation(product: Product, circulation: tuple[int, ...]) -> None:
    if product.kind == "isolator" or not Topology(circulation).same_sense(product.topology()):
        text = msg("--circulation contradicts the product “{product}”.", product=product.name)
        raise InputError(text)


def _not_like(value: object, example: str) -> InvalidValueError:
    return InvalidValueError(
        msg("“{value}” is not a value like {example}", value=value, example=example)
    )


def _hints(unit: str | None, sign: str | None) -> TableHints:
    def scale(value: object) -> float:
        if (found := unit_scale(str(value))) is None:
            raise _not_like(value, "Hz, kHz, MHz, GHz")
        return found

    def signed(value: object) -> TableHints:
        if value not in ("gain", "attenuation"):
            raise _not_like(value, "gain, attenuation")
        return TableHints(sign="gain" if value == "gain" else "attenuation")

    given = TableHints() if sign is None else values.parsed("--sign", signed, sign.lower())
    return TableHints(None if unit is None else values.parsed("--unit", scale, unit), given.sign)


def _connections(value: object) -> Connections:
    if value not in ("each", "one"):
        raise _not_like(value, "each, one")
    return "one" if value == "one" else "each"


def _digits(value: object) -> tuple[int, ...]:
    typed = re.sub(r"[\s,;>→–\[\]-]", "", str(value))
    return tuple(map(int, typed)) if re.fullmatch("[0-4]*", typed) else ()


def _ports(value: object) -> tuple[int, ...]:
    ports = _digits(value)
    used = [port for port in ports if port]
    if len(used) < 2 or len(set(used)) < len(used):
        raise _not_like(value, "2-1, 1-2-3, 1-2-0-3")
    return ports


def _circulation(value: object) -> tuple[int, ...]:
    ports = _digits(value)
    ports = ports[:-1] if ports[-1:] == ports[:1] else ports
    if sorted(ports) not in ([1, 2, 3], [1, 2, 3, 4]):
        raise _not_like(value, "1-2-3, 1-3-2, 1-2-3-4")
    return ports


def _positions_mm(value: object) -> Real:
    typed = str(value).strip("[] ")
    spaced = re.fullmatch(r"[-+]?[\d.,]*\d(?: +[-+]?[\d.,]*\d)+", typed)
    position_mm = real(
        [MILLIMETRE.parse(x) for x in (typed.split() if spaced else split_list(typed))]
    )
    if abs(position_mm).max() > 1e5:
        raise _not_like(value, "0,2.5,5,7.5")
    return position_mm


def _cutoff_hz(value: object) -> float:
    coaxial = str(value).lower().startswith(("coax", "коакс"))
    return 0.0 if coaxial else cutoff_frequency_hz(broad_wall_mm(str(value)))
