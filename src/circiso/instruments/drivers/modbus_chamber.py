"""A temperature controller on Modbus, whose register map is its profile's `commands`."""

from typing import Literal, cast

from pydantic import Field

from circiso.errors import BenchError
from circiso.instruments.driver import Context, Identity
from circiso.instruments.drivers.settling import settling_s
from circiso.instruments.links.modbus import ModbusClient, ModbusRefusalError
from circiso.instruments.thermostat import ChamberReading, busy_with_program
from circiso.specs.base import Spec
from circiso.specs.sections.chamber import Setting, Word

_TYPES = {"int16": ModbusClient.DATATYPE.INT16, "float32": ModbusClient.DATATYPE.FLOAT32}
# Three and a half characters at 4800 baud.
_FRAME_GAP_S = 0.01


class Register(Spec):
    """A Modbus register."""

    number: Word = Field(alias="register")
    """Decimal, counted from 0."""


class Degrees(Register):
    """The register of a temperature."""

    type: Literal["int16", "float32"] = "int16"
    """An `int16` is scaled by the map's `decimals`."""


class Units(Register):
    """The register that tells °C from °F."""

    serial_register: Word | None = None
    """Its number on a serial line, if the controller keeps the units of each link apart."""
    celsius: Word
    """Its value for °C."""
    fahrenheit: Word
    """Its value for °F."""


class Name(Register):
    """Registers that hold text."""

    count: int = Field(ge=1, le=64)
    """How many there are."""


class Sign(Register):
    """A register that shows a state of the controller."""

    mask: Word = 0xFFFF
    """The bits that count."""
    any_of: tuple[Word, ...] = ()
    """It shows while the masked value is one of these."""
    none_of: tuple[Word, ...] = (0,)
    """Without `any_of`, it shows while the masked value is none of these."""
    optional: bool = False
    """Whether a controller may lack the register."""
    count: int = Field(default=1, ge=1, le=64)
    """For a row of like registers: how many there are."""
    step: int = Field(default=1, ge=1, le=1000)
    """How far apart they are."""


class RegisterMap(Spec):
    """A chamber's Modbus controller.

    The units and the decimal point are read before each set point, and the set point is read back.
    """

    word_order: Literal["big", "little"] = "big"
    """Of floats."""
    name: Name | None = None
    """Text for the profile's `identity`."""
    units: Units | None = None
    """Whether it works in °C or °F."""
    decimals: Register | None = None
    """The count of decimal places in integers."""
    measured: Degrees
    """The air's temperature."""
    set_point: Degrees
    """The temperature to reach."""
    lowest: Degrees
    """The controller's own lower limit."""
    highest: Degrees
    """The controller's own upper limit."""
    start: tuple[Setting, ...] = ()
    """The settings that make it run."""
    stranger: tuple[Sign, ...] = ()
    """Signs of another controller, or of another data map."""
    program: tuple[Sign, ...] = ()
    """Signs that it runs a program of its own."""
    stopped: tuple[Sign, ...] = ()
    """Signs that it has stopped."""
    alarm: tuple[Sign, ...] = ()
    """Signs of an alarm."""
    sensor_failed: tuple[Sign, ...] = ()
    """Signs of a broken sensor."""


class ModbusChamber:
    def __init__(self, context: Context) -> None:
        spec = context.bench.chamber
        assert spec is not None
        self._context, self._rtu = context, spec.speaks_rtu
        self._map = context.profiles["chamber"].commands_as(RegisterMap)
        self._switches = (spec.run_switch,) if spec.run_switch else ()
        unit, gap_s = 1 if spec.unit is None else spec.unit, settling_s(context.bench, _FRAME_GAP_S)
        self._client = ModbusClient(context.link("chamber"), unit, rtu=self._rtu, gap_s=gap_s)
        self._fahrenheit, self._scale = False, 1
        self._absent: set[int] = set()
        self._present: set[int] = set()

    def identify(self) -> list[Identity]:
        name = ""
        if (place := self._map.name) is not None:
            data = b"".join(w.to_bytes(2, "big") for w in self._if_there(place.number, place.count))
            name = "".join(filter(str.isprintable, data.decode("cp1251", "replace"))).strip()
            self._context.require_identity("chamber", name)
        if shown := self._shown(self._map.stranger):
            raise self._stranger(shown)
        self._learn_scale()
        if self._shown(self._map.program):
            raise busy_with_program()
        return [Identity("chamber", name or self._context.profiles["chamber"].title)]

    def make_safe(self) -> None:
        """The role sets room temperature."""

    def limits_c(self) -> tuple[float, float]:
        return self._read_c(self._map.lowest), self._read_c(self._map.highest)

    def set_temperature(self, temperature_c: float) -> float:
        # The units can be changed on the panel at any time, and 185 °F must not become 185 °C.
        self._learn_scale()
        place = self._map.set_point
        value = temperature_c * 1.8 + 32.0 if self._fahrenheit else temperature_c
        if place.type == "int16":
            value = min(max(round(value * self._scale), -0x8000), 0x7FFF)
        words = self._client.convert_to_registers(value, _TYPES[place.type], self._map.word_order)
        self._client.write(place.number, words)
        return self._read_c(place)

    def start(self) -> None:
        for setting in self._map.start:
            if not self._holds(setting):
                self._client.write(setting.number, [setting.value])
        for switch in self._switches:
            if not self._holds(switch):
                written = switch.key or switch
                self._client.write(written.number, [written.value])
                # An output follows its key late, and a second press would stop the chamber.
                link = self._context.link("chamber")
                any(self._holds(switch) for _ in link.poll(link.timeout_s, 0.1))

    def read(self) -> ChamberReading:
        known = self._map
        halted = self._shown((*known.stopped, *known.program))
        return ChamberReading(
            self._read_c(known.measured),
            self._read_c(known.set_point),
            running=not halted and all(map(self._holds, self._switches)),
            alarm=self._shown(known.alarm),
            sensor_failed=bool(self._shown(known.sensor_failed)),
        )

    def _learn_scale(self) -> None:
        if (units := self._map.units) is not None:
            number = (units.serial_register if self._rtu else None) or units.number
            (code,) = self._client.read(number)
            if code not in (units.celsius, units.fahrenheit):
                raise self._stranger(f"{number} = {code}")
            self._fahrenheit = code == units.fahrenheit
        if (place := self._map.decimals) is not None:
            (decimals,) = self._client.read(place.number)
            if decimals > 3:
                raise self._stranger(f"{place.number} = {decimals}")
            self._scale = 10**decimals

    def _read_c(self, place: Degrees) -> float:
        scaled = place.type == "int16"
        words = self._client.read(place.number, 1 if scaled else 2)
        raw = self._client.convert_from_registers(words, _TYPES[place.type], self._map.word_order)
        value = cast("float", raw) / (self._scale if scaled else 1)
        return round((value - 32.0) / 1.8 if self._fahrenheit else value, 3)

    def _holds(self, setting: Setting) -> bool:
        return self._client.read(setting.number) == [setting.value]

    def _shown(self, signs: tuple[Sign, ...]) -> str:
        """The first sign that shows, as its register and value, or ""."""
        for sign in signs:
            read = self._if_there if sign.optional else self._client.read
            for number in range(sign.number, sign.number + sign.count * sign.step, sign.step):
                for word in read(number, 1):
                    value = word & sign.mask
                    if value in sign.any_of if sign.any_of else value not in sign.none_of:
                        return f"{number} = {word}"
        return ""

    def _if_there(self, number: int, count: int) -> list[int]:
        """Controllers differ in how they refuse what is not fitted. What has answered once is."""
        if number in self._absent:
            return []
        try:
            words = self._client.read(number, count)
        except ModbusRefusalError:
            if number in self._present:
                raise
            self._absent.add(number)
            return []
        self._present.add(number)
        return words

    def _stranger(self, shown: str) -> BenchError:
        return BenchError.of(
            "wrong_instrument.controller",
            title=self._context.profiles["chamber"].title,
            shown=shown,
        )


def build(context: Context) -> ModbusChamber:
    return ModbusChamber(context)
