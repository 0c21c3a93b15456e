"""A sliding short with a micrometer, set by the operator."""

from circiso.core.text import msg
from circiso.instruments.driver import Context, Identity
from circiso.instruments.operator import Prompt


class ManualShort:
    def __init__(self, context: Context) -> None:
        self._ask = context.ask
        self._position_mm = 0.0

    def identify(self) -> list[Identity]:
        return []

    def make_safe(self) -> None:
        """Nothing moves by itself."""

    def prepare(self) -> None:
        """A micrometer needs no homing."""

    def start_move(self, position_mm: float) -> None:
        # A micrometer reads to a hundredth; the fit gets the value that was shown.
        self._position_mm = round(position_mm, 2)

    def wait(self) -> float:
        text = msg("Set the short to {position_mm:.2f} mm.", position_mm=self._position_mm)
        self._ask(Prompt("position", text, position_mm=self._position_mm))
        return self._position_mm


def build(context: Context) -> ManualShort:
    return ManualShort(context)
