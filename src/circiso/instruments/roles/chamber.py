"""The temperature chamber: it holds each pair's temperature for the product's soak (4.3.1)."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import TypeVar

from circiso.core.arrays import real
from circiso.core.checks.temperature import celsius_text, duration_text
from circiso.core.findings import Finding
from circiso.core.traces import Pair
from circiso.errors import BenchError, LinkError
from circiso.instruments.memory import Note
from circiso.instruments.roles import BenchRole, Job, StateLostError, Tell
from circiso.instruments.soak import ChamberProgress, ChamberState, Soak, Stage
from circiso.instruments.tape import Tape
from circiso.instruments.thermostat import SET_POINT_SLACK_C, ChamberReading, Thermostat
from circiso.instruments.thermostat_plan import (
    require_chamber,
    setup_warnings,
    touch_soak_s,
    waiting_s,
)
from circiso.record.run import Measurement, Run
from circiso.record.temperature import ChamberRecord, TemperatureLog
from circiso.specs.sections.equipment import MANUAL
from circiso.specs.setup import Setup

T = TypeVar("T")

# A wait of hours must outlast a stray frame, so the role tries each exchange this often itself.
_TRIES = 3
# After a silence this much longer than the interval, nobody knows what the temperature did.
_BLIND_S = 120.0
# For the time left, until the chamber has shown its own.
_USUAL_RATE_C_S = 2.5 / 60.0


class ChamberRole(BenchRole[Thermostat]):
    """Soaks before a pair, logs every reading, and lets no hand near a hot or cold device."""

    name = "chamber"
    order = 50

    def __init__(self, driver: Thermostat, job: Job, tape: Tape, tell: Tell) -> None:
        super().__init__(driver, job, tape, tell)
        assert job.setup.bench.chamber is not None
        self._spec = job.setup.bench.chamber
        self._by_hand = self._spec.driver == MANUAL
        self._set_point_c: float | None = None
        self._soak: Soak | None = None
        # Whether the device may still be too hot or cold, whatever the air is.
        self._away = False
        self._touch_soak_s = touch_soak_s(job.setup)
        self._log: list[tuple[float, float, float]] = []
        self._recorded = 0
        self._last: tuple[float, float] | None = None
        self._around_c: list[float] = []
        self._soaked_s, self._rate_c_s, self._ahead = 0.0, _USUAL_RATE_C_S, job.pairs

    @classmethod
    def is_used(cls, setup: Setup) -> bool:
        return bool(setup.product.temperatures)

    @classmethod
    def require_fit(cls, setup: Setup) -> None:
        if cls.is_used(setup):
            require_chamber(setup)

    @classmethod
    def warnings(cls, setup: Setup) -> list[Finding]:
        return setup_warnings(setup) if cls.is_used(setup) else []

    def open(self, *, move: bool) -> None:
        if self._by_hand:
            return
        found = self.driver.read()
        found.require_sound()
        if not move and not self._is_mild(found):
            measured, set_point = celsius_text(found.measured_c), found.set_point_c
            heading = "—" if set_point is None else celsius_text(set_point)
            self.tell(Finding.of("chamber_not_at_room", measured=measured, set_point=heading))
        low_c, high_c = self.driver.limits_c()
        wanted_c = [step.temperature_c for step in self.job.setup.product.temperatures]
        for each_c in (*wanted_c, self._spec.room_temperature_c):
            if not low_c - 0.05 <= each_c <= high_c + 0.05:
                raise BenchError.of(
                    "chamber_limits",
                    low=celsius_text(low_c),
                    high=celsius_text(high_c),
                    temperature=celsius_text(each_c),
                )

    def await_hands(self, ahead: tuple[Pair, ...]) -> None:
        spec, self._ahead = self._spec, ahead
        # An open door ends any soak.
        self._soak = None
        cooling = None
        if self._set_point_c is None:
            found = self._tried(self.driver.read)
            found.require_sound()
            if (cooling := self._cooling(found)) is None:
                return
        step = self.job.setup.product.temperature(ahead[0].temperature_c) if ahead else None
        mild = step is not None and spec.is_touchable(step.temperature_c, step.tolerance_c)
        self._go_to(step.temperature_c if step and mild else spec.room_temperature_c)
        needed_s = self._touch_soak_s if self._away else 0.0
        self._wait(cooling or Soak(*spec.safe_to_touch_c, needed_s), "return")
        self._away = False
        self.tape.remember({})

    def hand_over(self) -> ChamberState:
        """For the next run of a tray."""
        return ChamberState(
            self._set_point_c,
            self._soak,
            self._away,
            self._touch_soak_s,
            self._rate_c_s,
            self._last,
            tuple(self._log),
            self._recorded,
        )

    def take_over(self, state: ChamberState) -> None:
        """Go on with another run's soak, which any reading or a long silence may still end."""
        self._set_point_c, self._soak, self._away = state.set_point_c, state.soak, state.away
        self._touch_soak_s, self._rate_c_s = state.touch_soak_s, state.rate_c_s
        self._last, self._log, self._recorded = state.last, list(state.log), state.recorded

    def recall_heat(self) -> None:
        """For a run that goes on with no hand: mild air may hold a device that was left hot."""
        self._away |= self._left_away() is not None

    def watch(self) -> ChamberProgress | Finding | None:
        """Between runs, without waiting: why the device may not be touched, or None if it may.

        A chamber that is hot or cold, or on its way there, is sent to room temperature.
        """
        room_c = self._spec.room_temperature_c
        if self._by_hand:
            return self._warning() if self._left_away() is not None else None
        try:
            self.driver.identify()
            found = self.driver.read()
            if (cooling := self._cooling(found)) is None:
                return None
            if found.set_point_c is None or abs(found.set_point_c - room_c) > SET_POINT_SLACK_C:
                self._set(room_c)
            if not found.has_temperature:
                found.require_sound()
        except BenchError as error:
            self._left_away()  # a note that is too old goes, even if the chamber never answers
            return Finding.of("chamber_unread", cause=error.text)
        self._set_point_c, self._ahead = room_c, ()
        self._last = self.tape.clock_s(), found.measured_c
        cooling.take(*self._last)
        self._remember(cooling.since_s)
        if cooling.is_done:
            self.tape.remember({})
            return None
        return self._progress(cooling, "return")

    def _is_mild(self, found: ChamberReading) -> bool:
        heading_c = found.set_point_c if found.running else None
        known_c = [each for each in (found.measured_c, heading_c) if each is not None]
        return all(map(self._spec.is_touchable, known_c))

    def _cooling(self, found: ChamberReading) -> Soak | None:
        """The wait before a hand that is still owed, by the air and by what the last run left."""
        note, mild = self._left_away(), self._is_mild(found)
        self._away = note is not None or not mild
        if not self._away:
            return None
        since_s = note.get("mild_since_s") if note and mild else None
        self._remember(since_s)
        return Soak(*self._spec.safe_to_touch_c, self._touch_soak_s, since_s)

    def _left_away(self) -> Note | None:
        """The last run's note, unless any sound chamber would have mended things since."""
        if not (note := self.tape.recall()):
            return None
        if self._spec.touch_soak_s is None:
            self._touch_soak_s = note.get("soak_s", self._touch_soak_s)
        if abs(note["age_s"]) < self._spec.max_wait_s + self._touch_soak_s:
            # With the clock set back, the soak starts again.
            return note if note["age_s"] > -1.0 else {}
        self.tape.remember({})
        return None

    def _remember(self, mild_since_s: float | None = None) -> None:
        if self._away:
            since = {} if mild_since_s is None else {"mild_since_s": mild_since_s}
            self.tape.remember({"soak_s": self._touch_soak_s, **since})

    def _warning(self) -> Finding:
        name = "device_not_at_room.by_hand" if self._by_hand else "device_not_at_room.driven"
        room, time = celsius_text(self._spec.room_temperature_c), duration_text(self._touch_soak_s)
        return Finding.of(name, temperature=room, time=time)

    def begin_pair(self, pair: Pair) -> None:
        step = self.job.setup.product.temperature(pair.temperature_c)
        assert step is not None
        self._ahead = self.job.pairs[self.job.pairs.index(pair) :]
        if self._soak is None or self._set_point_c != step.temperature_c:
            self._soak = None
            self._go_to(step.temperature_c)
            self._soak = Soak(*step.range_c, step.soak_s)
        self._around_c = [self._wait(self._soak, "soak")]
        self._soaked_s = self._soak.soaked_s

    def check(self, pair: Pair) -> None:
        assert self._last is not None
        if not self._by_hand and self.tape.clock_s() - self._last[0] >= self._spec.interval_s:
            self._require_held(pair)

    def end_pair(self, pair: Pair, measured: Measurement) -> Measurement:
        self._require_held(pair)
        lowest_c, highest_c = min(self._around_c), max(self._around_c)
        record = ChamberRecord(lowest_c, highest_c, self._soaked_s, self._take_log())
        return replace(measured, chamber=record)

    def make_safe(self) -> None:
        """Nothing: a soak must outlast another instrument's reconnecting. See `close`."""

    def close(self, *, move: bool) -> None:
        spec, room_c = self._spec, self._spec.room_temperature_c
        if not move:
            return
        if self._away or (self._by_hand and self._set_point_c not in (None, room_c)):
            self._away = False
            self.tell(self._warning())
        if not self._by_hand:
            # One that has stopped, for an alarm or by somebody's hand, is not started again.
            self._set(spec.room_temperature_c)

    def end_run(self, run: Run) -> Run:
        return replace(run, closing_log=self._take_log())

    def _go_to(self, temperature_c: float) -> None:
        if temperature_c != self._set_point_c:
            if not self._spec.is_touchable(temperature_c):
                self._away = True
                self._remember()
            self._tried(lambda: self._set(temperature_c))
            self._tried(self.driver.start)
            self._set_point_c = temperature_c

    def _set(self, temperature_c: float) -> None:
        assert self._spec.allows(temperature_c)
        held_c = self.driver.set_temperature(temperature_c)
        if not abs(held_c - temperature_c) <= SET_POINT_SLACK_C:
            raise BenchError.of(
                "setting_refused.chamber",
                wanted=celsius_text(temperature_c),
                held=celsius_text(held_c),
            )

    def _wait(self, soak: Soak, stage: Stage) -> float:
        """Until the soak is done. Returns the last reading."""
        interval_s, first = self._spec.interval_s, None
        while True:
            before = self._last
            time_s, measured_c = self._read()
            first = first or (time_s, measured_c)
            if before and not self._by_hand and time_s - before[0] > interval_s + _BLIND_S:
                soak.restart()
            soak.take(time_s, measured_c)
            self._remember(soak.since_s if stage == "return" else None)
            waited_s, moved_c = time_s - first[0], abs(measured_c - first[1])
            if not soak.is_within and moved_c > 10.0 and waited_s > 0.0:
                self._rate_c_s = moved_c / waited_s
            self._show(soak, "approach" if stage == "soak" and not soak.is_within else stage)
            if soak.is_done:
                return measured_c
            if not soak.is_within and waited_s > self._spec.max_wait_s:
                raise self._never_settled(soak, measured_c, waited_s)
            # Sooner at first, so that a short wait is not made much longer.
            pause_s = interval_s if self._by_hand else min(interval_s, 0.5 + waited_s / 4.0)
            self.tape.wait(min(pause_s, soak.left_s + 1e-3) if soak.is_within else pause_s)

    def _never_settled(self, soak: Soak, measured_c: float, waited_s: float) -> BenchError:
        return BenchError.of(
            "chamber_stuck",
            time=duration_text(waited_s),
            measured=celsius_text(measured_c),
            low=celsius_text(soak.low_c),
            high=celsius_text(soak.high_c),
        )

    def _require_held(self, pair: Pair) -> None:
        assert self._soak is not None
        time_s, measured_c = self._read()
        self._soak.take(time_s, measured_c)
        self._around_c.append(measured_c)
        self._remember()
        if not self._soak.is_done:
            raise StateLostError.of(
                "temperature_left", measured=celsius_text(measured_c), pair=pair.label
            )
        self._show(self._soak, "measure")

    def _read(self) -> tuple[float, float]:
        """The time and the temperature, logged. Raises BenchError unless all is as it was set."""
        assert self._set_point_c is not None
        reading: ChamberReading = self._tried(self.driver.read)
        self._last = self.tape.clock_s(), reading.measured_c
        if reading.has_temperature:
            self._log.append((self._last[0], self._set_point_c, reading.measured_c))
            self._away |= not self._spec.is_touchable(reading.measured_c)
        reading.require_sound()
        reading.require_holding(self._set_point_c)
        return self._last

    def _show(self, soak: Soak, stage: Stage) -> None:
        self.tell(self._progress(soak, stage))

    def _progress(self, soak: Soak, stage: Stage) -> ChamberProgress:
        assert self._last is not None
        assert self._set_point_c is not None
        measured_c, ahead = self._last[1], self._ahead
        off_c = max(soak.low_c - measured_c, measured_c - soak.high_c, 0.0)
        soaking = None if stage == "return" else ahead[0]
        later_s = waiting_s(self.job.setup, self._set_point_c, soaking, ahead, self._rate_c_s)
        left_s = off_c / self._rate_c_s + soak.left_s + later_s
        soaked_s = min(soak.soaked_s, soak.needed_s)
        return ChamberProgress(
            stage, self._set_point_c, measured_c, soaked_s, soak.needed_s, left_s
        )

    def _tried(self, act: Callable[[], T]) -> T:
        for _ in range(_TRIES - 1):
            with suppress(LinkError):
                return act()
            self.tape.wait(1.0)
        return act()

    def _take_log(self) -> TemperatureLog:
        rows, self._recorded = real(self._log[self._recorded :]).reshape(-1, 3), len(self._log)
        return TemperatureLog(*(real(column) for column in rows.T.copy()))
