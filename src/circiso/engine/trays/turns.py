"""One device of a tray. Its run is made in turns, between which the others have the bench.

A turn has a rig of its own, and starts from whatever state the last one left. All that it learns
of the other devices comes in its `Turn`, through its own tape, so each run replays by itself.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Literal

import numpy as np

from circiso.core.arrays import Wave
from circiso.core.checks.reconnection import is_one_connection
from circiso.core.checks.sockets import alike
from circiso.core.findings import Finding
from circiso.core.result import Verdict
from circiso.core.traces import Pair, PairTraces
from circiso.engine.events import TurnStarted
from circiso.engine.measuring import prompts
from circiso.engine.measuring.calibration import Calibration, CalibrationCache
from circiso.engine.measuring.rig import Rig
from circiso.engine.measuring.run import DeviceRun, Journal
from circiso.errors import BenchError
from circiso.instruments.roles.analyser import AnalyserRole
from circiso.instruments.roles.chamber import ChamberRole
from circiso.instruments.roles.matrix import MatrixRole
from circiso.instruments.soak import ChamberState, Soak
from circiso.record import stored_basics
from circiso.record.codec import pack, unpack
from circiso.record.conclude import pair_so_far
from circiso.record.run import Run
from circiso.record.stored import Stored, stores

# What one socket's relays, cables or coil can cause. Any other fault is the whole bench's.
OF_A_SOCKET = ("route_wrong", "through_too_lossy", "floor_too_high", "bias_unregulated")
_ABOVE_THE_FLOOR = 2.0

Step = Literal["load", "measure", "finish"]


@dataclass(frozen=True)
class Turn:
    """`load` begins the run, `measure` reads its pairs at the next temperature, `finish` ends it.

    With `hands`, the device is put in at `load`, and waited for at `finish`. `witness` is another
    socket, which must not read as this one does. `findings` are the tray's, for the run's record.
    """

    step: Step
    hands: bool = False
    witness: int | None = None
    findings: tuple[Finding, ...] = ()
    chamber: ChamberState | None = None


@stores(Soak)
class _StoredSoak(Stored):
    low_c: float
    high_c: float
    needed_s: float
    since_s: float | None
    soaked_s: float


@stores(ChamberState)
class _StoredChamberState(Stored):
    set_point_c: float | None
    soak: _StoredSoak | None
    away: bool
    touch_soak_s: float
    rate_c_s: float
    last: tuple[float, float] | None
    log: tuple[tuple[float, float, float], ...]
    recorded: int


@stores(Turn)
class _StoredTurn(Stored):
    step: Step
    hands: bool
    witness: int | None
    findings: tuple[stored_basics.Finding, ...]
    chamber: _StoredChamberState | None


def sound_traces(run: Run) -> list[PairTraces]:
    """Those that show a connected device."""
    judged = ((each.traces, pair_so_far(run, each)[0]) for each in run.measurements)
    return [traces for traces, outcome in judged if outcome.verdict is not Verdict.ERROR]


class SocketRun(DeviceRun):
    """`new_rig` gives rigs that share one tape. `chamber` is as the last turn left it."""

    def __init__(
        self,
        new_rig: Callable[[], Rig],
        run: Run,
        journal: Journal,
        cache: CalibrationCache,
        *,
        resumed: bool,
    ) -> None:
        super().__init__(new_rig(), run, journal, cache, resumed)
        self.chamber: ChamberState | None = None
        self._new_rig = new_rig
        self._calibration: Calibration | None = None
        self._faults: list[Finding] = []
        plan = self._rig.plan
        # An open door would cost every device of the tray its soak.
        self._asks_again = not plan.setup.product.temperatures
        self._is_dead = len(sound_traces(run)) < len(run.measurements)
        self._rig.ahead = plan.pairs[len(run.measurements) :]

    @property
    def ahead(self) -> tuple[Pair, ...]:
        """The pairs that are still to be measured."""
        return () if self._is_dead else self._rig.ahead

    def execute(self) -> Run:
        """For a replay, whose tape has the turns."""
        while self.run.result is None:
            self.take(None)
        return self.run

    def take(self, given: Turn | None) -> list[Finding]:
        """Returns what concerns the whole tray. After any exception, call `abandon`."""
        tape = self._rig.tape
        with tape.unstoppable():
            turn = unpack(tape.exchange("tray", "turn", b"", partial(pack, given)), Turn)
        if turn.step != "finish":
            last, self._rig = self._rig, self._new_rig()
            self._rig.notes, self._rig.ahead = last.notes, last.ahead
            self._rig.cover = self.run.calcheck
        if (chamber := self._rig.role(ChamberRole)) is not None and turn.chamber is not None:
            chamber.take_over(turn.chamber)
        if turn.step == "finish":
            return self._end(turn)
        shared: list[Finding] = []
        try:
            self._rig.attempt(self._rig.connect, reconnect=False)
            (self._load if turn.step == "load" else self._measure_round)(turn)
        except BenchError as error:
            if error.code in OF_A_SOCKET:
                self._faults, self._is_dead = list(error.findings), True
            else:
                shared += error.findings
        if self.ahead and not shared:
            self._stops_at_fail()
        self.chamber = None if chamber is None else chamber.hand_over()
        return shared + self._rig.make_safe(leaving=ChamberRole)

    def abandon(self) -> None:
        """Make the whole bench safe. The run stays open, to be resumed."""
        self._rig.make_safe()

    def _load(self, turn: Turn) -> None:
        rig, matrix = self._rig, self._rig.plan.setup.bench.matrix
        assert matrix is not None
        self._begin()
        if not turn.hands and (chamber := rig.role(ChamberRole)) is not None:
            chamber.recall_heat()
        if not self.ahead:
            return
        # A through that goes into the socket comes before the device. A routed one comes after,
        # so that no run is left to be resumed with its socket never loaded.
        routed = matrix.through_of(rig.plan.socket)
        if not routed:
            self._calibration = self._calibrate()
        if turn.hands:
            rig.ask(prompts.device(rig.plan, self.run.serial))
        if routed:
            self._calibration = self._calibrate()

    def _measure_round(self, turn: Turn) -> None:
        rig, plan = self._rig, self._rig.plan
        self._require_same_instruments()
        rig.observe(TurnStarted(self.run, plan.pairs, plan.sweeps_per_pair))
        pairs = [pair for pair in rig.ahead if pair.temperature_c == rig.ahead[0].temperature_c]
        if turn.witness is not None:
            self._prove_switching(pairs[0], turn.witness)
        placed = prompts.device(plan, self.run.serial)
        sound = self._measure_each([(pair,) for pair in pairs], self._calibration, placed)
        self._is_dead = not sound

    def _prove_switching(self, pair: Pair, witness: int) -> None:
        """A device that has the round to itself has no other's trace to be held against."""
        rig, own = self._rig, self.run.socket or 0
        try:
            other = rig.attempt(partial(self._one_sweep, pair, witness))
        except BenchError as error:
            if error.code not in OF_A_SOCKET:
                raise
            rig.switch_off()
            return
        wave = rig.attempt(partial(self._one_sweep, pair, own))
        floor = 0.0 if self._calibration is None else np.median(self._calibration.floor)
        if np.median(np.abs(wave)) > _ABOVE_THE_FLOOR * floor and is_one_connection(wave, other):
            rig.notes.append(alike(own, witness))

    def _one_sweep(self, pair: Pair, socket: int) -> Wave:
        rig = self._rig
        matrix, analyser = rig.role(MatrixRole), rig.role(AnalyserRole)
        assert matrix is not None
        assert analyser is not None
        with matrix.at(socket):
            rig.begin_pair(pair)
        analyser.driver.trigger()
        wave = analyser.driver.fetch("S21")
        rig.switch_off()
        return wave

    def _end(self, turn: Turn) -> list[Finding]:
        """Returns the warnings of the wait before a hand, which hold for the whole tray."""
        rig, waited = self._rig, []
        if turn.hands:
            rig.ahead, before = (), len(rig.notes)
            self._release()
            waited = rig.notes[before:]
        if (chamber := rig.role(ChamberRole)) is not None:
            self.chamber = chamber.hand_over()
        unsafe = [each for each in rig.make_safe() if each not in turn.findings]
        self._finish([*self._faults, *turn.findings, *unsafe])
        return waited
