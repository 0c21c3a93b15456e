"""A chamber with no remote control: the operator sets it, and types its readings."""

import math

from circiso.core.checks.temperature import celsius_text
from circiso.core.text import Text, joined, msg
from circiso.instruments.driver import Context, Identity
from circiso.instruments.operator import Prompt
from circiso.instruments.thermostat import ChamberReading
from circiso.specs.units import CELSIUS, InvalidValueError

# A reading this far from both the set point and the last reading is asked for twice.
_SURPRISE_C = 5.0
_SAME_C = 1.0


class ManualChamber:
    def __init__(self, context: Context) -> None:
        self._ask = context.ask
        # The set point, and the last reading since it was set.
        self._likely_c: list[float] = []

    def identify(self) -> list[Identity]:
        return []

    def make_safe(self) -> None:
        """Only the operator can."""

    def limits_c(self) -> tuple[float, float]:
        return -math.inf, math.inf

    def set_temperature(self, temperature_c: float) -> float:
        text = msg(
            "Shut the chamber, set it to {temperature} and start it. Go on once it is there.",
            temperature=celsius_text(temperature_c),
        )
        self._ask(Prompt("chamber", text, temperature_c=temperature_c))
        self._likely_c = [temperature_c]
        return temperature_c

    def start(self) -> None:
        """The operator has."""

    def read(self) -> ChamberReading:
        complaint: list[Text] = []
        doubted_c = math.nan
        while True:
            text = joined([*complaint, msg("Type the temperature in the chamber, °C:")], " ")
            typed = self._ask(Prompt("temperature", text))
            try:
                reading = ChamberReading(CELSIUS.parse(typed))
            except InvalidValueError:
                reading = ChamberReading(math.nan)
            typed_c = reading.measured_c
            if not reading.has_temperature:
                complaint = [msg("“{value}” is not a temperature.", value=typed[:40])]
            elif self._is_likely(typed_c) or abs(typed_c - doubted_c) <= _SAME_C:
                self._likely_c[1:] = [typed_c] if self._likely_c else []
                return reading
            else:
                doubted_c = typed_c
                text = msg(
                    "{typed} is far from {set_point}, the set point. If so, type it again.",
                    typed=celsius_text(typed_c),
                    set_point=celsius_text(self._likely_c[0]),
                )
                complaint = [text]

    def _is_likely(self, typed_c: float) -> bool:
        return min((abs(typed_c - each_c) for each_c in self._likely_c), default=0.0) <= _SURPRISE_C


def build(context: Context) -> ManualChamber:
    return ManualChamber(context)
