"""The chamber on the page: its state while a device is measured, and a run's log."""

from circiso.core.checks.temperature import celsius_text, duration_text
from circiso.core.findings import Finding
from circiso.core.text import joined, msg
from circiso.instruments.soak import ChamberProgress
from circiso.record.run import Run
from circiso.web import charts
from circiso.web.kit import Cell, Kit
from circiso.web.station.state import Heat


def chamber_panel(kit: Kit, progress: ChamberProgress) -> None:
    """The temperature in large figures, with the soak and the time left."""
    kit.text(celsius_text(progress.measured_c), "temperature")
    soaked, soak = duration_text(progress.soaked_s), duration_text(progress.soak_s)
    rows: list[list[Cell]] = [
        [msg("Set point"), celsius_text(progress.set_point_c)],
        [msg("Soak"), msg("{soaked} of {soak}", soaked=soaked, soak=soak)],
        [msg("Time left, about"), duration_text(progress.left_s)],
    ]
    kit.table([], rows)
    kit.text(msg("Do not touch the bench yet."), "hands-off-words")


def heat_note(kit: Kit, heat: Heat) -> None:
    """Between runs. Nothing once the device may be touched."""
    if isinstance(heat, Finding):
        kit.findings([heat])
    elif heat is not None:
        set_point = msg("set point {temperature}", temperature=celsius_text(heat.set_point_c))
        kit.text(joined([heat.title, joined([heat.detail, set_point], "; ")], ". "), "hint heat")


def log_card(kit: Kit, run: Run) -> None:
    """Nothing for a run that had no chamber."""
    if (log := run.temperature_log) is None:
        return
    minutes = log.time_s / 60.0
    set_points, readings = (charts.points(minutes, c) for c in (log.set_point_c, log.measured_c))
    series = [
        charts.line(kit(msg("Set point")), set_points, charts.GREY, width=1, type="dashed"),
        charts.line(kit(msg("Chamber")), readings, charts.pair_colour(0)),
    ]
    x, y = charts.axis(kit, msg("Time, min")), charts.axis(kit, msg("Temperature, °C"))
    with kit.card(msg("Temperature log"), "log"):
        charts.chart(charts.figure(kit, x | {"axisLine": {"onZero": False}}, y, series))
