"""A chamber with no remote control: the operator sets it, and types its readings."""

import math

from circiso.core.checks.temperature import celsius_text
from circiso.core.text import Text, joined, msg
from circiso.instruments.driver import Context, Identity
from circiso.instruments.operator import Prompt
from circiso.instruments.thermostat import ChamberReading
from circiso.specs.units import CELSIUS, InvalidValueError


class ManualChamber:
    def __init__(self, context: Context) -> None:
        self._ask = context.ask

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
        return temperature_c

    def start(self) -> None:
        """The operator has."""

    def read(self) -> ChamberReading:
        complaint: list[Text] = []
        while True:
            text = joined([*complaint, msg("Type the temperature in the chamber, °C:")], " ")
            typed = self._ask(Prompt("temperature", text))
            try:
                reading = ChamberReading(CELSIUS.parse(typed))
            except InvalidValueError:
                reading = ChamberReading(math.nan)
            if reading.has_temperature:
                return reading
            complaint = [msg("“{value}” is not a temperature.", value=typed[:40])]


def build(context: Context) -> ManualChamber:
    return ManualChamber(context)
