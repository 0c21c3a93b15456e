"""Whether a SCPI vector analyser's calibration serves a sweep, and what is laid over it."""

import re
from functools import cache
from typing import Literal

from circiso.core.findings import Finding
from circiso.core.text import band_text
from circiso.errors import BenchError
from circiso.instruments.as_found import Found
from circiso.instruments.driver import Context
from circiso.instruments.drivers.vna_commands import Band, Choice, Commands
from circiso.instruments.scpi import Scpi, fill
from circiso.instruments.sweep import Sweep

Needed = Literal["any", "one_port", "two_port", "three_port"]


class CalibrationGuard:
    def __init__(self, context: Context, scpi: Scpi, commands: Commands, found: Found) -> None:
        self._context, self._scpi, self._commands, self._found = context, scpi, commands, found
        self._link, self._spec = scpi.link, context.bench.analyser
        self._cal_set: str | None = None

    def note_cal_set(self) -> None:
        """Before anything is changed. Another kind of sweep switches a cal set off for good."""
        band = self._commands.calibration_band
        if band is None or band.cal_set is None or not self._context.checking:
            return
        if self._cal_set is None:
            self._cal_set = ""
            if not self._commands.correction[0].objection(self._link):
                self._cal_set = self._active_set(band, band.cal_set) or ""

    def put_back_cal_set(self) -> None:
        band = self._commands.calibration_band
        if self._cal_set and band and band.cal_set:
            off = self._commands.correction[0].objection(self._link)
            if off or self._active_set(band, band.cal_set) != self._cal_set:
                self._link.write(fill(band.cal_set.select, name=self._cal_set))

    def require_band(self, sweep: Sweep) -> None:
        """Before the sweep is set: a wider one spoils the correction, or is extrapolated."""
        commands, band = self._commands, self._commands.calibration_band
        if band is None:
            return
        names = {}
        if band.cal_set is not None:
            if (name := self._active_set(band, band.cal_set)) is None:
                return
            names["name"] = name
        elif band.start and commands.correction[0].objection(self._link):
            return  # there is no calibration to ask about, which is told later
        if band.start is None and self._spec.recall is None:
            # It is the only sign of the calibrated band, so the next run must find it too.
            self._found.keep(commands.start, commands.stop, always=True)
        edges_hz = []
        for query in (band.start or f"{commands.start}?", band.stop or f"{commands.stop}?"):
            if (reply := self._scpi.query_if_known(fill(query, **names))) is None:
                return
            edges_hz.append(self._link.number_in(query, reply))
        if edges_hz[0] <= sweep.start_hz + 1.0 and sweep.stop_hz - 1.0 <= edges_hz[1]:
            return
        covered, wanted = band_text(*edges_hz), band_text(sweep.start_hz, sweep.stop_hz)
        if band.start or self._spec.recall:
            raise self.fault(Finding.of("correction_off.band", covered=covered, band=wanted))
        if not self._context.band_proven():
            unproven = Finding.of("calibration_band_unproven", covered=covered, band=wanted)
            doubt(self._context, unproven)

    def objection(self, needed: Needed, **names: object) -> Finding | None:
        """What is wrong with the selected trace's correction."""
        parameter = names["parameter"]
        for answer in self._commands.correction:
            if found := answer.objection(self._link, **names):
                return Finding.of(
                    "correction_off.trace", parameter=parameter, query=found[0], reply=found[1]
                )
        kind = self._commands.calibration_kind
        if kind is None or needed == "any":
            return None
        three_port = kind.three_port if needed == "three_port" else None
        if three_port and (found := three_port.objection(self._link, **names)):
            # The third port's raw match would be the load.
            return Finding.of(
                "calibration_partial.third_port",
                parameter=parameter,
                query=found[0],
                reply=found[1],
            )
        query = fill(kind.query, **names)
        reply = self._scpi.query_if_known(query) or "—"
        enough = [kind.two_port, kind.one_port] if needed == "one_port" else [kind.two_port]
        if any(re.search(pattern, reply, re.IGNORECASE) for pattern in enough):
            return None
        return Finding.of(
            "calibration_partial.kind", parameter=parameter, query=query, reply=reply[:40]
        )

    def fault(self, finding: Finding) -> BenchError:
        """The error to raise. Nobody can calibrate an analyser that waits for the bus."""
        if not self._context.checking:
            for command in self._commands.free_run:
                self._link.write(command)
        return BenchError.from_finding(finding)

    def note_fixturing(self, model: str) -> None:
        """It may be meant, as for adapters, so it is recorded and left on."""
        fixtures = [
            (fill(fixture.query, port=port), fixture.only_if and fill(fixture.only_if, port=port))
            for fixture in self._commands.fixturing
            for port in self._spec.ports
            if re.search(fixture.models, model, re.IGNORECASE)
        ]
        is_on, switched_on = cache(self._is_on), []
        for query, main_switch in dict.fromkeys(fixtures):
            # A model with no main switch admits everything.
            if main_switch and is_on(main_switch) is False:
                continue
            if is_on(query) is None:
                self._found.lacks(query)
            elif is_on(query):
                switched_on.append(query.rstrip("?"))
        tell_of_fixturing(self._context, switched_on, asked=bool(fixtures))

    def _is_on(self, query: str) -> bool | None:
        reply = self._scpi.query_if_known(query)
        return None if reply is None else reply.upper() not in ("0", "+0", "OFF")

    def _active_set(self, band: Band, cal_set: Choice) -> str | None:
        name = (self._scpi.query_if_known(cal_set.query) or "").strip("\"'")
        unfit = not name or not name.isprintable() or re.search("[\"';]", name)
        return None if unfit or re.search(band.no_cal_set, name, re.IGNORECASE) else name


def tell_of_fixturing(context: Context, switched_on: list[str], *, asked: bool = True) -> None:
    """Hold what the analyser has on against what the bench file says."""
    settings = ", ".join(switched_on)
    if switched_on and context.bench.analyser.fixturing:
        context.note(Finding.of("fixturing_stated", settings=settings))
    elif switched_on:
        doubt(context, Finding.of("fixturing_on", settings=settings))
    elif asked and context.bench.analyser.fixturing:
        doubt(context, Finding.of("fixturing_off"))


def doubt(context: Context, finding: Finding) -> None:
    """Warn, or end the run if the bench file refuses an analyser that is in doubt."""
    if context.bench.analyser.on_doubt == "refuse":
        raise BenchError.from_finding(finding)
    context.note(finding)
