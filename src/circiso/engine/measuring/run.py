"""One device, from reaching the instruments to the stored result."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Protocol, TypeVar

from circiso.core.arrays import Real
from circiso.core.datasheet import limited_paths
from circiso.core.estimators.one_connection import direct_traces
from circiso.core.findings import Finding, Severity
from circiso.core.result import Verdict
from circiso.core.traces import Pair, PairTraces
from circiso.engine.events import PairDone, RunFinished, RunStarted
from circiso.engine.measuring import prompts, proving
from circiso.engine.measuring.acquire import acquire, acquire_forward, acquire_shorted
from circiso.engine.measuring.calibration import Calibration, CalibrationCache, calibrate
from circiso.engine.measuring.one_connection import acquire_connection
from circiso.engine.measuring.rig import Rig
from circiso.engine.measuring.second_try import with_joints_remade, with_second_try
from circiso.errors import BenchError
from circiso.instruments.operator import Prompt, Termination
from circiso.instruments.roles.analyser import AnalyserRole
from circiso.instruments.roles.matrix import MatrixRole
from circiso.instruments.roles.sliding_load import SlidingLoadRole
from circiso.record.conclude import concluded, pair_so_far
from circiso.record.run import Measurement, Run
from circiso.record.transcript import Chunk

T = TypeVar("T")
_log = logging.getLogger(__name__)


class Journal(Protocol):
    """The part of the store that a run writes to."""

    def begin(self, run: Run) -> None: ...

    def add_measurement(self, run: Run, chunk: Chunk) -> None: ...

    def finish(self, run: Run, chunk: Chunk) -> None: ...


class DeviceRun:
    """Measures one device. With `resumed`, the journal has `run` and its pairs so far.

    The `carried` pairs are taken as they are, and not measured.
    """

    def __init__(
        self,
        rig: Rig,
        run: Run,
        journal: Journal,
        cache: CalibrationCache,
        resumed: bool,
        carried: Sequence[Measurement] = (),
        shelf: proving.ProofShelf | None = None,
    ) -> None:
        self.run = run
        self._carried = {each.traces.pair: each for each in carried}
        self._rig, self._journal, self._cache, self._begun = rig, journal, cache, resumed
        self._shelf = shelf or proving.ProofShelf()
        self._connected: tuple[int, int] | None = None
        # In a chamber: what the present connection read with the short, at its first temperature.
        self._shorted: Real | None = None
        # Whether a reading that a bad connection would explain gets one more try.
        self._asks_again = True

    def execute(self) -> Run:
        """A bench fault ends in the verdict `error`. Any exit leaves the bench safe."""
        rig = self._rig
        closing: list[Finding] = []
        try:
            rig.attempt(rig.connect, reconnect=False)
            self._begin()
            if rig.plan.setup.bench.calcheck_life_s and not rig.is_covered:
                raise BenchError.of("calcheck_required.analyser")
            self._measure()
            self._release()
        except BenchError as error:
            closing += error.findings
        finally:
            closing += rig.make_safe()
        return self._finish(closing)

    def _finish(self, closing: Sequence[Finding]) -> Run:
        rig = self._rig
        if not self._begun:
            self._begin()
        ended = replace(self.run, closing_findings=(*rig.take_notes(), *closing))
        self.run = concluded(rig.end_run(ended))
        self._journal.finish(self.run, rig.tape.take())
        for finding in self.run.findings:
            _log.info("%s %s: %s", finding.severity, finding.code, finding.message)
        _log.info("Run %s ends: %s", self.run.id, self.run.verdict)
        rig.observe(RunFinished(self.run))
        return self.run

    def _begin(self) -> None:
        rig, run = self._rig, self.run
        instruments = rig.instruments()
        if not self._begun:
            served = any(each.is_simulator for each in instruments)
            simulated = run.simulated or served
            self.run = replace(
                run,
                conditions=replace(run.conditions, real_bench=not simulated),
                instruments=instruments,
                calcheck=run.calcheck if rig.is_covered else None,
                simulated=simulated,
                setup_findings=(*run.setup_findings, *rig.identity_findings()),
            )
            self._journal.begin(self.run)
            self._begun = True
        else:
            self._require_same_instruments()
            rig.notes.append(Finding.of("resumed", count=len(run.measurements)))
        _log.info("Run %s begins: device %s, lot %s", run.id, run.serial, run.lot)
        rig.observe(RunStarted(self.run, rig.plan.pairs, rig.plan.sweeps_per_pair))

    def _require_same_instruments(self) -> None:
        before, now = self.run.instruments, self._rig.instruments()
        if [each.identity for each in now] != [each.identity for each in before]:
            raise BenchError.of("wrong_instrument.paused")

    def _release(self) -> None:
        """The verdict invites a hand, so it waits. A fault now does not spoil what was measured."""
        try:
            if not self._rig.ahead:
                self._rig.await_hands()
        except BenchError as error:
            self._rig.notes += [replace(f, severity=Severity.WARNING) for f in error.findings]

    def _measure(self) -> None:
        rig, plan = self._rig, self._rig.plan
        done = [each.traces.pair for each in self.run.measurements]
        acquisitions = [pairs for pairs in plan.acquisitions if pairs[0] not in done]
        rig.ahead = plan.pairs[len(done) :]
        if not acquisitions:
            return
        if (short := rig.role(SlidingLoadRole)) is not None:
            rig.attempt(short.start_return)
        calibration, matrix = self._calibrate(), rig.role(MatrixRole)
        # With a matrix or one connection, the device is put in place once.
        placed = None if matrix is None else prompts.device(plan, self.run.serial)
        if plan.conditions.connections == "one":
            placed = prompts.connect_once(plan, self.run.serial)
        if placed is not None:
            rig.ask(placed)
        self._measure_each(acquisitions, calibration, placed)

    def _calibrate(self) -> Calibration | None:
        analyser = self._rig.role(AnalyserRole)
        if analyser is None or analyser.driver.is_vector:
            return None
        return calibrate(self._rig, analyser.driver, self._cache)

    def _measure_each(
        self,
        acquisitions: Sequence[tuple[Pair, ...]],
        calibration: Calibration | None,
        placed: Prompt | None,
    ) -> bool:
        """False if some pair's traces show a fault, which ends the measuring."""
        rig = self._rig
        for pairs in acquisitions:
            if self._stops_at_fail():
                break
            if (carried := self._carried.get(pairs[0])) is not None:
                rig.notes += [each for each in carried.findings if each not in rig.notes]
                self._keep(carried)
                continue
            forward = self._forward(pairs[0], calibration, placed)
            prove = self._proves_joints(pairs[0])
            connect = placed or self._connect(pairs[0], prove=prove)
            last = pairs == acquisitions[-1]
            read = partial(self._read, pairs, calibration, prove=prove, last=last)
            measured = read()
            if self._asks_again and not self.run.measurements:
                first, measured = measured, with_second_try(rig, measured, connect, read)
                if forward is not None and measured is not first:
                    forward = self._forward(pairs[0], calibration, placed)
            measured = self._remade(measured, lambda m: direct_traces(m[0].traces), connect, read)
            if proving.rests_on_swing(measured[0].traces, rig.plan.conditions):
                measured = [self._with_joints_settled(measured[0], partial(read, prove=True))]
            if forward is not None:
                measured = [_with_forward(each, forward) for each in measured]
            if Verdict.ERROR in [self._keep(each) for each in measured]:
                return False
        return True

    def _remade(
        self, first: T, loss_of: Callable[[T], PairTraces], connect: Prompt, read: Callable[[], T]
    ) -> T:
        if not self._asks_again:
            return first
        return with_joints_remade(self._rig, self.run.measurements, first, loss_of, connect, read)

    def _with_joints_settled(
        self, first: Measurement, read_proved: Callable[[], list[Measurement]]
    ) -> Measurement:
        """Where the swing leaves only the joints in doubt, the pair is read again behind a short.

        The first reading cannot count then: whoever puts a short on may tighten a joint too.
        """
        rig, shelf, pair = self._rig, self._shelf, first.traces.pair
        if first.traces.shorted is not None:
            proving.learn(rig, shelf, self.run, first, ())
            return first
        if not rig.plan.setup.reconnects_by_hand:
            return first
        first = proving.with_proved_load(rig, shelf, first)
        value_db = proving.doubted_db(self.run, first)
        if value_db is None or not shelf.is_attended(rig):
            return first
        if (short := rig.role(SlidingLoadRole)) is not None:
            rig.attempt(short.start_return)
        rig.ask(proving.told_in_doubt(prompts.connect(rig.plan, self.run.serial, pair, "short")))
        (proved,) = read_proved()
        rig.notes += pair.about([Finding.of("joints_proved", value_db=value_db)])
        proving.learn(rig, shelf, self.run, proved, [first])
        return replace(proved, traces=replace(proved.traces, proved_load=first.traces.proved_load))

    def _stops_at_fail(self) -> bool:
        """Whether the pairs ahead are left out. A corrected result may need them all."""
        rig, run = self._rig, self.run
        whole = run.is_reference or run.conditions.corrected.required or run.conditions.fixture
        if whole or not (rig.plan.setup.procedure.stop_at_fail and run.measurements):
            return False
        note = Finding.of("stopped_at_fail", pairs=", ".join(pair.label for pair in rig.ahead))
        if concluded(replace(run, closing_findings=(note,))).verdict is not Verdict.FAIL:
            return False
        rig.notes.append(note)
        rig.ahead = ()
        return True

    def _proves_joints(self, pair: Pair) -> bool:
        plan, analyser = self._rig.plan, self._rig.role(AnalyserRole)
        if plan.conditions.topology.is_across(pair):
            return True  # neither direction conducts, so nothing else shows the path alive
        if plan.setup.product.temperatures and self._connected == (pair.source, pair.target):
            return False  # the joints stay as they are from one temperature to the next
        one_path = analyser is not None and "S12" not in analyser.driver.parameters
        return plan.proves_joints or (one_path and plan.setup.procedure.prove_joints)

    def _forward(
        self, pair: Pair, calibration: Calibration | None, placed: Prompt | None
    ) -> PairTraces | None:
        """The pair's forward path, where a limit needs it and the analyser does not read it."""
        rig, plan, analyser = self._rig, self._rig.plan, self._rig.role(AnalyserRole)
        if analyser is not None and "S12" in analyser.driver.parameters:
            return None
        fed = {replace(each, target=each.source) for each in plan.pairs}
        ports = set(limited_paths(plan.conditions, [pair], "port")) - fed
        # With no load's wave, only its forward path shows that an isolator is one.
        wanted = plan.conditions.topology.is_isolator or limited_paths(
            plan.conditions, [pair], "conducting"
        )
        if plan.conditions.topology.is_across(pair) or not (ports or wanted):
            return None
        connect = placed or prompts.connect_forward(plan, self.run.serial, pair)
        if placed is None:
            rig.ask(connect)
            self._connected = None
        read = partial(rig.attempt, partial(acquire_forward, rig, pair, match=bool(ports)))

        def loss_of(own: PairTraces) -> PairTraces:
            through = None if calibration is None else calibration.through
            return replace(own, pair=pair, forward=own.transmission, through=through)

        return self._remade(read(), loss_of, connect, read)

    def _connect(self, pair: Pair, *, prove: bool) -> Prompt:
        """Have the pair connected, and return the prompt that asks for it."""
        plan = self._rig.plan
        load: Termination = "short" if prove else plan.load
        prompt = prompts.connect(plan, self.run.serial, pair, load)
        # Two states may share a connection.
        if load == "short" or self._connected != (pair.source, pair.target):
            self._rig.ask(prompt)
            self._connected, self._shorted = (pair.source, pair.target), None
        return prompt

    def _read(
        self, pairs: tuple[Pair, ...], calibration: Calibration | None, *, prove: bool, last: bool
    ) -> list[Measurement]:
        """Pairs that are connected; where joints are proved, to a short at first."""
        rig, pair, shorted = self._rig, pairs[0], self._shorted
        if rig.plan.conditions.connections == "one":
            return rig.attempt(partial(acquire_connection, rig, pairs, last=last))
        if prove and rig.role(MatrixRole) is None:
            shorted = rig.attempt(partial(acquire_shorted, rig, pair))
            rig.ask(prompts.replace_short(rig.plan, self.run.serial, pair))
            # Method 2 has its swing to show a joint that opens with the heat.
            if rig.plan.setup.product.temperatures and rig.plan.conditions.method == 1:
                self._shorted = shorted
        measured = rig.attempt(partial(acquire, rig, pair, calibration, last=last))
        return [replace(measured, traces=replace(measured.traces, shorted=shorted))]

    def _keep(self, measured: Measurement) -> Verdict | None:
        """Commit a pair, and tell its result."""
        rig, pair = self._rig, measured.traces.pair
        measured = replace(measured, findings=rig.take_notes())
        self.run = replace(self.run, measurements=(*self.run.measurements, measured))
        rig.ahead = rig.ahead[1:]
        self._journal.add_measurement(self.run, rig.tape.take())
        result = pair_so_far(self.run, measured)[0]
        _log.info("Pair %s is stored: %.2f dB at worst", pair.label, result.worst.value)
        rig.observe(PairDone(result))
        return result.verdict


def _with_forward(measured: Measurement, forward: PairTraces) -> Measurement:
    """The forward connection fed the pair's target port."""
    traces = measured.traces
    reflection = traces.reflection
    if forward.reflection is not None:
        reflection = forward.reflection[::-1] + (0.0 if reflection is None else reflection)
    return replace(
        measured, traces=replace(traces, conducting=forward.transmission[0], reflection=reflection)
    )
