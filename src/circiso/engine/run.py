"""One device, from reaching the instruments to the stored result."""

from dataclasses import replace
from functools import partial
from typing import Protocol

from circiso.core.evaluate import evaluate_pair
from circiso.core.findings import Finding, Severity
from circiso.core.result import Verdict
from circiso.core.text import msg
from circiso.engine import prompts
from circiso.engine.acquire import acquire, acquire_shorted
from circiso.engine.calibration import Shelf, calibrate
from circiso.engine.events import PairDone, RunFinished, RunStarted
from circiso.engine.rig import Rig
from circiso.errors import BenchError
from circiso.record.conclude import concluded
from circiso.record.run import Run
from circiso.record.transcript import Chunk


class Journal(Protocol):
    """The part of the store that a run writes to."""

    def begin(self, run: Run) -> None: ...

    def add_measurement(self, run: Run, chunk: Chunk) -> None: ...

    def finish(self, run: Run, chunk: Chunk) -> None: ...


class DeviceRun:
    """`run` is new, or with `resumed` one that the journal already has, with its pairs so far."""

    def __init__(self, rig: Rig, run: Run, journal: Journal, shelf: Shelf, resumed: bool) -> None:
        self.run = run
        self._rig, self._journal, self._shelf, self._begun = rig, journal, shelf, resumed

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
        rig.observe(RunStarted(self.run, rig.plan.pairs, rig.plan.sweeps_per_pair))

    def _measure(self) -> None:
        rig, plan = self._rig, self._rig.plan
        pairs = plan.pairs[len(self.run.measurements) :]
        if not pairs:
            return
        if rig.short is not None:
            rig.attempt(rig.short.start_return)
        calibration = None
        if rig.analyser is not None and not rig.analyser.is_vector:
            calibration = calibrate(rig, rig.analyser, self._shelf)
        if rig.matrix is not None:
            rig.ask(prompts.device(plan, self.run.serial))
        connected = None
        for pair in pairs:
            shorted = None
            if plan.proves_joints:
                rig.ask(prompts.connect(plan, self.run.serial, pair, "short"))
                shorted = rig.attempt(partial(acquire_shorted, rig, pair))
                rig.ask(prompts.replace_short(plan, self.run.serial, pair))
            # Two states may share a connection.
            elif rig.matrix is None and connected != (pair.source, pair.target):
                rig.ask(prompts.connect(plan, self.run.serial, pair, plan.load))
                connected = (pair.source, pair.target)
            measured = rig.attempt(partial(acquire, rig, pair, calibration, last=pair == pairs[-1]))
            traces = replace(measured.traces, shorted=shorted)
            measured = replace(measured, traces=traces, findings=rig.take_notes())
            self.run = replace(self.run, measurements=(*self.run.measurements, measured))
            self._journal.add_measurement(self.run, rig.tape.take())
            result = evaluate_pair(measured.traces, self.run.conditions)
            rig.observe(PairDone(result))
            if result.verdict is Verdict.ERROR:
                return
