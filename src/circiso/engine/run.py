"""One device, from reaching the instruments to the stored result."""

import logging
from dataclasses import replace
from functools import partial
from typing import Protocol

from circiso.core.evaluate import evaluate_pair
from circiso.core.findings import Finding, Severity
from circiso.core.result import Verdict
from circiso.core.text import msg
from circiso.core.traces import Pair
from circiso.engine import prompts
from circiso.engine.acquire import acquire, acquire_shorted
from circiso.engine.backwards import with_second_try
from circiso.engine.calibration import Calibration, CalibrationCache, calibrate
from circiso.engine.events import PairDone, RunFinished, RunStarted
from circiso.engine.rig import Rig
from circiso.errors import BenchError
from circiso.instruments.operator import Termination
from circiso.instruments.roles.analyser import AnalyserRole
from circiso.instruments.roles.matrix import MatrixRole
from circiso.instruments.roles.sliding_load import SlidingLoadRole
from circiso.record.conclude import concluded
from circiso.record.run import Measurement, Run
from circiso.record.transcript import Chunk

_log = logging.getLogger(__name__)


class Journal(Protocol):
    """The part of the store that a run writes to."""

    def begin(self, run: Run) -> None: ...

    def add_measurement(self, run: Run, chunk: Chunk) -> None: ...

    def finish(self, run: Run, chunk: Chunk) -> None: ...


class DeviceRun:
    """Measures one device. With `resumed`, the journal has `run` and its pairs so far."""

    def __init__(
        self, rig: Rig, run: Run, journal: Journal, cache: CalibrationCache, resumed: bool
    ) -> None:
        self.run = run
        self._rig, self._journal, self._cache, self._begun = rig, journal, cache, resumed

    def execute(self) -> Run:
        """A bench fault ends in the verdict `error`. Any exit leaves the bench safe."""
        rig = self._rig
        closing: list[Finding] = []
        try:
            rig.attempt(rig.connect, reconnect=False)
            self._begin()
            self._measure()
        except BenchError as error:
            closing += error.findings
        finally:
            closing += rig.make_safe()
        if not self._begun:
            self._begin()
        self.run = concluded(replace(self.run, closing_findings=(*rig.take_notes(), *closing)))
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
                simulated=simulated,
                setup_findings=(*run.setup_findings, *rig.identity_findings()),
            )
            self._journal.begin(self.run)
            self._begun = True
        elif [i.identity for i in instruments] != [i.identity for i in run.instruments]:
            text = msg("The instruments changed while this run was paused. Measure it again.")
            raise BenchError("wrong_instrument", text)
        else:
            text = msg(
                "The run was interrupted and resumed after {count} pairs.",
                count=len(run.measurements),
            )
            rig.notes.append(Finding("resumed", "", Severity.NOTE, text))
        _log.info("Run %s begins: device %s, lot %s", run.id, run.serial, run.lot)
        rig.observe(RunStarted(self.run, rig.plan.pairs, rig.plan.sweeps_per_pair))

    def _measure(self) -> None:
        rig, plan = self._rig, self._rig.plan
        pairs = plan.pairs[len(self.run.measurements) :]
        if not pairs:
            return
        if (short := rig.role(SlidingLoadRole)) is not None:
            rig.attempt(short.start_return)
        calibration, analyser, matrix = None, rig.role(AnalyserRole), rig.role(MatrixRole)
        if analyser is not None and not analyser.driver.is_vector:
            calibration = calibrate(rig, analyser.driver, self._cache)
        if matrix is not None:
            rig.ask(prompts.device(plan, self.run.serial))
        proves_joints = plan.proves_joints
        if analyser is not None and "S12" not in analyser.driver.parameters:
            proves_joints = plan.setup.procedure.prove_joints  # it has no forward trace
        connected = None
        for pair in pairs:
            load: Termination = "short" if proves_joints else plan.load
            connect = prompts.connect(plan, self.run.serial, pair, load)
            # Two states may share a connection.
            if proves_joints or (matrix is None and connected != (pair.source, pair.target)):
                rig.ask(connect)
                connected = (pair.source, pair.target)
            read = partial(self._read, pair, calibration, proves_joints, last=pair == pairs[-1])
            measured = read()
            if not self.run.measurements:
                again = connect if matrix is None else prompts.device(plan, self.run.serial)
                measured = with_second_try(rig, measured, again, read)
            measured = replace(measured, findings=rig.take_notes())
            self.run = replace(self.run, measurements=(*self.run.measurements, measured))
            self._journal.add_measurement(self.run, rig.tape.take())
            result = evaluate_pair(measured.traces, self.run.conditions)
            _log.info("Pair %s is stored: %.2f dB at worst", pair.label, result.worst.isolation_db)
            rig.observe(PairDone(result))
            if result.verdict is Verdict.ERROR:
                return

    def _read(
        self, pair: Pair, calibration: Calibration | None, proves_joints: bool, *, last: bool
    ) -> Measurement:
        """A pair that is connected; with `proves_joints`, to a short at first."""
        rig, shorted = self._rig, None
        if proves_joints:
            shorted = rig.attempt(partial(acquire_shorted, rig, pair))
            rig.ask(prompts.replace_short(rig.plan, self.run.serial, pair))
        measured = rig.attempt(partial(acquire, rig, pair, calibration, last=last))
        return replace(measured, traces=replace(measured.traces, shorted=shorted))
