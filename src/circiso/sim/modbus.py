"""A Modbus unit with holding registers, over TCP or RTU. It shares no code with pymodbus."""

import struct
from abc import abstractmethod

from circiso.sim.instrument import Instrument
from circiso.sim.world import World

_BAD_FUNCTION, _BAD_ADDRESS, _BAD_VALUE = 1, 2, 3


class ModbusUnit(Instrument):
    """A chamber's controller, with the framing and the unit of the bench file."""

    write_functions: tuple[int, ...] = (6, 16)

    def __init__(self, world: World) -> None:
        spec = world.bench.chamber
        assert spec is not None
        self.rtu, self._unit = spec.speaks_rtu, 1 if spec.unit is None else spec.unit
        super().__init__(world)

    @abstractmethod
    def registers(self) -> dict[int, int]:
        """All that can be read now."""

    @abstractmethod
    def store(self, address: int, words: tuple[int, ...]) -> None:
        """Raises KeyError for a register that cannot be written, ValueError for a bad value."""

    def next_message(self, buffer: bytearray) -> bytes | None:
        if len(buffer) < 8:
            return None
        size = 6 + int.from_bytes(buffer[4:6], "big")
        if self.rtu:
            size = 9 + buffer[6] if buffer[1] == 16 else 8
        if len(buffer) < size:
            return None
        message = bytes(buffer[:size])
        del buffer[:size]
        return message

    def handle(self, message: bytes) -> bytes:
        body = message[:-2] if self.rtu else message[6:]
        if len(body) < 6 or body[0] != self._unit or (self.rtu and message[-2:] != _crc(body)):
            return b""
        self.world.chamber.advance()
        reply = body[:1] + self._answer(body[1:])
        return reply + _crc(reply) if self.rtu else message[:4] + _packed([len(reply)]) + reply

    def _answer(self, request: bytes) -> bytes:
        function, address, count = struct.unpack(">BHH", request[:5])
        try:
            if function == 3:
                held = self.registers()
                return bytes([3, 2 * count]) + _packed([held[address + i] for i in range(count)])
            if function not in self.write_functions:
                return bytes([function | 0x80, _BAD_FUNCTION])
            words = (count,) if function == 6 else struct.unpack(f">{count}H", request[6:])
            self.store(address, words)
        except KeyError:
            return bytes([function | 0x80, _BAD_ADDRESS])
        except (ValueError, struct.error):
            return bytes([function | 0x80, _BAD_VALUE])
        return request[:5]


def scaled(value: float, decimals: int) -> int:
    """As a signed register."""
    return round(value * 10.0**decimals) & 0xFFFF


def unscaled(word: int, decimals: int) -> float:
    return (word - (word & 0x8000) * 2) / 10.0**decimals


def float_words(value: float) -> tuple[int, int]:
    """The high word, and the low."""
    high, low = struct.unpack(">2H", struct.pack(">f", value))
    return high, low


def _packed(words: list[int]) -> bytes:
    return struct.pack(f">{len(words)}H", *words)


def _crc(data: bytes) -> bytes:
    crc = 0xFFFF
    for byte in data:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ 0xA001 * (crc & 1)
    return crc.to_bytes(2, "little")
