"""The air of one run or of many, against 4.1.1."""

from collections.abc import Sequence

from circiso.core.text import Text, msg
from circiso.record.run import Run
from circiso.reports.wording import Wording, each_once
from circiso.specs.units import KILOPASCAL

_MMHG_KPA = KILOPASCAL.parse("1 mmHg")


def climate_facts(say: Wording, runs: Sequence[Run]) -> list[tuple[Text, Text | str]]:
    """A blank is never left to look like a value within the range."""
    pressures_kpa = [run.climate.pressure_kpa for run in runs]
    pressure = _span(say, pressures_kpa)
    if any(pressures_kpa):
        mmhg = _span(say, [each and round(each / _MMHG_KPA) for each in pressures_kpa])
        pressure = say(msg("{kpa} ({mmhg} mmHg)", kpa=pressure, mmhg=mmhg))
    temperatures_c = [run.climate.temperature_c for run in runs]
    humidities_percent = [run.climate.humidity_percent for run in runs]
    return [
        (msg("Air temperature, °C"), _with_blanks(_span(say, temperatures_c), temperatures_c)),
        (msg("Humidity, %"), _with_blanks(_span(say, humidities_percent), humidities_percent)),
        (msg("Pressure, kPa"), _with_blanks(pressure, pressures_kpa)),
    ]


def is_blank(run: Run) -> bool:
    """Whether any of the three values is missing."""
    air = run.climate
    return None in (air.temperature_c, air.humidity_percent, air.pressure_kpa)


def _span(say: Wording, values: Sequence[float | None]) -> str:
    known = [value for value in values if value is not None]
    ends = (min(known), max(known)) if known else ()
    return each_once((say.number(round(end, 1)) for end in ends), " … ")


def _with_blanks(span: str, values: Sequence[float | None]) -> Text | str:
    if not span:
        return msg("not recorded; not shown to meet 4.1.1")
    if None in values:
        return msg("{span}; not recorded for some runs, and not shown to meet 4.1.1", span=span)
    return span
