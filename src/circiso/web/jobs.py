"""Work between shifts that needs the instruments: a check, the loads' characterisation, a study."""

from collections.abc import Callable
from concurrent.futures import Future
from contextvars import copy_context
from pathlib import Path
from typing import TypeVar

from circiso.app.calcheck import morning_check, plan_check
from circiso.app.characterize import characterize_bench
from circiso.app.lab.loads import Characterizations
from circiso.app.output import unused_path
from circiso.core.findings import Finding
from circiso.core.text import msg
from circiso.engine.characterize import characterization_plan
from circiso.errors import CircisoError, InputError
from circiso.record.document import Document
from circiso.specs.setup import load_bench, load_setup
from circiso.web.station.controller import StationController
from circiso.web.station.keeper import unsafe
from circiso.web.station.panel import OperatorPanel
from circiso.web.station.state import Phase, Rf, findings_of

T = TypeVar("T")


class JobController(StationController):
    """A station that lends its worker thread, so that no job can meet a shift."""

    # Of the loads last characterised, or why that failed.
    characterized: Document | CircisoError | None = None
    # What stopped the last study, or kept it from beginning.
    study_findings: tuple[Finding, ...] = ()

    # Why the last morning check has no result.
    check_findings: tuple[Finding, ...] = ()

    def lend(self, job: Callable[[], T]) -> "Future[T]":
        """Raises InputError unless the station is at its form."""
        with self._panel.lock:
            if self.view.phase is not Phase.FORM or self._closing:
                raise InputError(msg("The bench is in use. End the shift first."))
            self._panel.stop.clear()
            self._panel.advance(Phase.OPENING, hint=None, findings=())
            return self._worker.submit(copy_context().run, self._run, job)

    def reload_bench(self) -> None:
        """Within a job that has changed the bench file."""
        self._keeper.bench = load_bench(self.settings.bench)[0]
        self._panel.amend(simulated=self.bench.simulated)

    def uses(self, procedure: str, product: str) -> None:
        """Within a job that is about to switch things on."""
        self._keeper.take(procedure, product)

    def characterize(self, product: str, procedure: str, operator: str) -> "Future[None]":
        """Measure the loads, and keep the result with the bench's others."""
        panel, bench = self._panel, Path(self.settings.bench)

        def job() -> None:
            self.characterized = None
            panel.amend(characterizing=True)
            try:
                setup = load_setup(procedure, bench, product, characterized=False)
                self.uses(procedure, product)
                panel.advance(Phase.WORKING, plan=characterization_plan(setup), rf=Rf.LIVE)
                out, observe = unused_path(bench.with_name("measured-loads.json")), panel.observe
                done = characterize_bench(
                    bench,
                    product,
                    procedure,
                    out,
                    operator,
                    panel,
                    observe,
                    panel.stop,
                    store=self.store,
                )
                self.characterized = done | {"file": str(Characterizations(bench).add(out))}
                self.reload_bench()
            except CircisoError as error:
                self.characterized = error
            except KeyboardInterrupt:
                self.characterized = InputError(msg("Interrupted."))
            finally:
                panel.amend(characterizing=False)

        return self.lend(job)

    def calcheck(self, product: str, procedure: str, operator: str) -> "Future[None]":
        """Make the morning check, and store it."""
        panel = self._panel

        def job() -> None:
            self.check_findings = ()
            try:
                plan = plan_check(self.settings.bench, product, procedure)
                self.uses(procedure, product)
                panel.advance(Phase.WORKING, plan=plan, rf=Rf.LIVE)
                check, _ = morning_check(
                    plan, self.store, operator, panel, panel.observe, panel.stop
                )
                self.check_findings = () if check.residuals else check.findings
            except BaseException as error:
                why = findings_of(error) or InputError(msg("Interrupted.")).findings
                self.check_findings = (*self.view.device.findings, *why)
            panel.amend(checking=False)

        with panel.lock:
            done = self.lend(job)
            panel.amend(checking=True)
        return done

    def study(self, name: str, measure: Callable[[OperatorPanel], None]) -> None:
        """Give the bench and the panel to a study, until `measure` ends."""
        panel, choices = self._panel, self.view.choices

        def job() -> None:
            self.study_findings = ()
            try:
                measure(panel)
            except BaseException as error:
                self.study_findings = (*self.view.device.findings, *findings_of(error))
            panel.amend(choices=choices, study=None, turn=None)

        with panel.lock:
            self.lend(job)
            panel.amend(study=name)

    def _run(self, job: Callable[[], T]) -> T:
        was_unsafe = self.view.rf is Rf.UNSAFE
        try:
            return job()
        finally:
            left_on = unsafe(self.view.device.findings)
            rf = Rf.UNSAFE if left_on or was_unsafe else Rf.UNKNOWN
            self._keeper.give_back(rf)
            self._to_form(rf, left_on)
