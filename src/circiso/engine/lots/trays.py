"""A lot on a bench with sockets: its devices fill tray after tray."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import ExitStack
from dataclasses import replace

from circiso.core.findings import Finding
from circiso.core.result import Verdict
from circiso.engine.lots.lot import claimed_text
from circiso.engine.lots.resuming import interrupted, is_same_tray
from circiso.engine.lots.session import LotSession
from circiso.engine.trays.loading import Measured
from circiso.errors import BenchError, InputError
from circiso.record.run import Run
from circiso.record.standing import own_runs

# Serials by socket.
Tray = Mapping[int, str]


class TraySession(LotSession):
    """Whatever is measured by itself, such as the reference, is a tray of one."""

    def measure_tray(self, tray: Tray) -> list[Run]:
        """These devices in these sockets, as a retest for those that have a verdict."""
        with ExitStack() as claims:
            for serial in tray.values():
                self.require_device(serial)
                if not self._take(serial, None, claims):
                    raise InputError(claimed_text(serial))
            begun = self._begun(tray)
            if any(run.measurements for run in begun) and not is_same_tray(begun, self.session):
                begun = []
            return self._cycle(tray, begun).runs

    def stopped_tray(self) -> list[Run]:
        """The open runs of this station's last tray, if it was stopped and can go on."""
        station = self.session.station
        own = [r for r in self._store.summaries(self.id) if r.station == station and r.cycle]
        open_runs = [run for run in own if not (run.finished_at or run.is_reference)]
        last = (run for run in open_runs if run.cycle == open_runs[-1].cycle)
        return self._begun({run.socket or 0: run.serial or "" for run in last})

    def _finish_before(self, serials: Collection[str]) -> None:
        """The reference would have to take the place of a tray that is half-way."""
        if not any(run.measurements and run.serial in serials for run in self.stopped_tray()):
            self.finish()

    def _measure_listed(self, serials: list[str], replaced: Collection[str], retest: bool) -> None:
        resumed = self._resume(serials, replaced, retest=retest)
        settled = (self.settled(serial) for serial in serials if serial not in resumed)
        self._fill(filter(None, settled), replaced, scanned=False)

    def _measure_scanned(self, serials: Iterable[str], retest: bool) -> None:
        replaced = None if retest else ()
        resumed = self._resume(None, replaced, retest=retest)

        def devices() -> Iterator[str]:
            for serial in serials:
                if serial in resumed:
                    resumed.remove(serial)
                    self._notice(Finding.of("serial_repeated.done", serial=serial))
                elif self._is_reference(serial):
                    self._notice(Finding.of("serial_is_reference", serial=serial))
                else:
                    yield serial

        self._fill(devices(), replaced, scanned=True)

    def _resume(
        self, serials: Collection[str] | None, replaced: Collection[str] | None, *, retest: bool
    ) -> list[str]:
        """Go on with a stopped tray, before another takes its sockets. Returns its serials."""
        if retest and not self.session.plan.setup.product.temperatures:
            return []
        with ExitStack() as claims:
            asked = (r for r in self.stopped_tray() if serials is None or r.serial in serials)
            begun = [run for run in asked if self._take(run.serial or "", replaced, claims)]
            if not (any(run.measurements for run in begun) and is_same_tray(begun, self.session)):
                return []
            tray = {run.socket or 0: run.serial or "" for run in begun}
            self._stop_at_a_fault_of_the_bench(self._cycle(tray, begun))
            return list(tray.values())

    def _fill(
        self, serials: Iterator[str], replaced: Collection[str] | None, *, scanned: bool
    ) -> None:
        sockets, full = self.session.plan.sockets, True
        while full:
            with ExitStack() as claims:
                tray: dict[int, str] = {}
                for serial in serials:
                    if serial in tray.values():
                        self._notice(Finding.of("serial_repeated.listed", serial=serial))
                    elif self._take(serial, replaced, claims):
                        tray[socket := sockets[len(tray)]] = serial
                        if scanned:
                            self._notice(
                                Finding.of("socket_assigned", serial=serial, socket=socket)
                            )
                    elif scanned:
                        self._tell_skipped(serial)
                    if len(tray) == len(sockets):
                        break
                full = len(tray) == len(sockets)
                if tray:
                    self._stop_at_a_fault_of_the_bench(self._cycle(tray, self._headers_of(tray)))

    def _take(self, serial: str, replaced: Collection[str] | None, claims: ExitStack) -> bool:
        """Claim a serial for as long as its tray takes, unless it is done or another's."""
        with ExitStack() as claim:
            if not claim.enter_context(self.lot.claim(serial)):
                if serial not in self._claimed_elsewhere:
                    self._claimed_elsewhere.append(serial)
                return False
            if self._is_done(own_runs(self._store.summaries(self.id, serial)), replaced):
                return False
            claims.push(claim.pop_all())
            return True

    def _begun(self, tray: Tray) -> list[Run]:
        """The interrupted runs that these devices have in these very sockets, of one cycle."""
        found = []
        for socket, serial in tray.items():
            earlier = own_runs(self._store.summaries(self.id, serial))
            run = interrupted(earlier, self._store, self.session, self._shift)
            if run is not None and run.socket == socket:
                found.append(run)
        last = max((run.cycle or "" for run in found), default=None)
        return [run for run in found if run.cycle == last]

    def _headers_of(self, tray: Tray) -> list[Run]:
        """A tray that was stopped before its first pair has nothing to be asked about."""
        begun = self._begun(tray)
        return [] if any(run.measurements for run in begun) else begun

    def _cycle(self, tray: Tray, begun: list[Run]) -> Measured:
        self._holding = list(tray.values())
        self._fix_specs()
        half_way = any(run.measurements for run in begun)
        # Early rather than late: the reference cannot come in the middle of a tray.
        due = self._until_reference < min(len(tray), self.reference.every if self.reference else 0)
        if self.reference is not None and due and not half_way:
            self._check_reference(self.reference)
        resumed, headers = {run.socket: run for run in begun}, []
        for socket, serial in tray.items():
            run = self.session.header(serial, self._store, self._shift, resume=resumed.get(socket))
            headers.append(replace(run, socket=socket))
        self._until_reference -= len(tray)
        return self.session.measure_tray(headers, self._store)

    def _stop_at_a_fault_of_the_bench(self, measured: Measured) -> None:
        """One dead socket is none. A stuck switch is, and so is a tray with no live socket."""
        faulty = [run for run in measured.runs if run.verdict is Verdict.ERROR]
        stuck = any(f.code == "sockets_alike" for run in faulty for f in run.findings)
        all_dead = len(faulty) == len(measured.runs) >= min(2, len(self.session.plan.sockets))
        if measured.faults or stuck or all_dead:
            raise BenchError.of("lot_stopped", serial=(faulty or measured.runs)[0].serial)
