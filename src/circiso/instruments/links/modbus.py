"""pymodbus's client calls and frames over a Link, which locks, records and replays them."""

from typing import Any

from pymodbus.client.mixin import ModbusClientMixin
from pymodbus.exceptions import ModbusException
from pymodbus.framer import FramerRTU, FramerSocket
from pymodbus.pdu import DecodePDU, ModbusPDU

from circiso.errors import BenchError, LinkError
from circiso.instruments.links.link import Link

# The unit is busy, or a gateway did not reach it.
_PASSING = (5, 6, 10, 11)
_READ = 3


class ModbusRefusalError(BenchError):
    """The unit answered with an exception."""


class ModbusClient(ModbusClientMixin[ModbusPDU]):
    """Holding registers of one unit. `gap_s` is the silence that a serial line needs."""

    def __init__(self, link: Link, unit: int, *, rtu: bool, gap_s: float) -> None:
        self._link, self._unit, self._rtu, self._gap_s = link, unit, rtu, gap_s
        self._framer = (FramerRTU if rtu else FramerSocket)(DecodePDU(is_server=False))
        self._transaction = 0

    def read(self, address: int, count: int = 1) -> list[int]:
        """With function 3."""
        words = self.read_holding_registers(address, count=count, device_id=self._unit).registers
        if len(words) != count:
            raise self._link.garbled(f"Modbus {address}", words)
        return list(words)

    def write(self, address: int, words: list[int]) -> None:
        """With function 16, which some controllers need even for one register."""
        self.write_registers(address, words, device_id=self._unit)

    def execute(self, no_response_expected: bool, request: ModbusPDU) -> ModbusPDU:
        """Send the request once, and return its own answer."""
        link, about = self._link, f"Modbus {request.address}"
        self._transaction = self._framer.next_transaction_id(self._transaction)
        request.transaction_id = self._transaction
        if self._rtu:
            link.sleep(self._gap_s)
            # Nothing in such a frame tells a late answer from the right one.
            link.unread()
        link.write_bytes(self._framer.buildFrame(request))
        frame = self._read_frame()
        response: Any = None
        try:
            response = self._framer.handleFrame(frame, self._unit, self._transaction)[1]
        except ModbusException:
            raise link.garbled(about, frame) from None
        if response is None or response.function_code & 0x7F != request.function_code:
            raise link.garbled(about, frame)
        if response.isError():
            raise _refusal(request.address, response.exception_code)
        assert isinstance(response, ModbusPDU)
        return response

    def _read_frame(self) -> bytes:
        head = self._link.read_bytes(3 if self._rtu else 6)
        if not self._rtu:
            rest = int.from_bytes(head[4:], "big")
            if head[2:4] != b"\0\0" or not 3 <= rest <= 254:
                raise self._link.garbled("Modbus", head)
        elif head[1] & 0x80:
            rest = 2
        else:
            rest = head[2] + 2 if head[1] == _READ else 5
        return head + self._link.read_bytes(rest)


def _refusal(address: int, exception: int) -> BenchError:
    if exception in _PASSING:
        return LinkError.of("no_reply.modbus", address=address, exception=exception)
    return ModbusRefusalError.of("setting_refused.modbus", address=address, exception=exception)
