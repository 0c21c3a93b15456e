"""A tray's way through the temperatures: whose turn it is, and what one device's fault costs."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from circiso.core.checks.sockets import alike_sockets
from circiso.core.findings import Finding, Severity
from circiso.engine.planning.plan import Plan
from circiso.engine.trays.turns import SocketRun, Turn, sound_traces
from circiso.instruments.soak import ChamberState
from circiso.record.run import Run


class Cycle:
    """Loads every socket, measures them all at each temperature, and only then gives verdicts.

    `ended` are the runs of this cycle that got theirs before a stop.
    """

    def __init__(self, plan: Plan, members: Sequence[SocketRun], ended: Sequence[Run] = ()) -> None:
        self._plan, self._members, self._ended = plan, members, ended
        self._begun: list[SocketRun] = []
        self._active = members[0]
        # The faults of the bench as a whole, which end the cycle.
        self.faults: list[Finding] = []
        self._chamber: ChamberState | None = None
        self._log: tuple[tuple[float, float, float], ...] = ()
        # How many of the chamber's readings each run has in its record.
        self._recorded = dict.fromkeys(members, 0)

    def execute(self, *, hands: bool, loaded: Callable[[], None]) -> list[Run]:
        """With `hands` the devices are asked for, and `loaded` is called once all are in.

        Any exit leaves the bench safe. A device that a fault came before has no run.
        """
        try:
            for member in self._members:
                if not self.faults:
                    self._begun.append(member)
                    self.faults = self._give(member, Turn("load", hands))
            if not self.faults:
                loaded()
            for temperature_c in dict.fromkeys(pair.temperature_c for pair in self._plan.pairs):
                self._round(temperature_c)
            self._finish()
        except BaseException:
            self._active.abandon()
            raise
        return [member.run for member in self._begun]

    def _round(self, temperature_c: float | None) -> None:
        due = [m for m in self._begun if m.ahead and m.ahead[0].temperature_c == temperature_c]
        for member in due:
            if not self.faults:
                witness = self._witness(member) if member is due[-1] else None
                self.faults = self._give(member, Turn("measure", witness=witness))

    def _witness(self, member: SocketRun) -> int | None:
        sockets = (*(each.run.socket for each in self._members), *self._plan.sockets)
        return next((socket for socket in sockets if socket != member.run.socket), None)

    def _finish(self) -> None:
        """Sockets that read alike are measured to the end, to show up any that joins them."""
        runs = [*self._ended, *(member.run for member in self._begun)]
        alike = alike_sockets({run.socket or 0: sound_traces(run) for run in runs})
        waited: list[Finding] = []
        for member in self._begun:
            # A fault that came after a device's last pair does not spoil what was measured.
            faults = self.faults if member.ahead else list(map(_as_warning, self.faults))
            own = [alike[socket]] if (socket := member.run.socket or 0) in alike else []
            waits = member is self._begun[0] and not self.faults
            waited += self._give(member, Turn("finish", waits, findings=(*own, *faults, *waited)))

    def _give(self, member: SocketRun, turn: Turn) -> list[Finding]:
        start, self._active = self._recorded[member], member
        chamber = self._chamber and replace(self._chamber, log=self._log[start:], recorded=0)
        shared = member.take(replace(turn, chamber=chamber))
        if (left := member.chamber) is not None:
            self._chamber, self._log = left, self._log[:start] + left.log
            self._recorded[member] += left.recorded
        return shared


def _as_warning(fault: Finding) -> Finding:
    """A bench that may be live is a fault of every run."""
    return fault if fault.code == "not_made_safe" else replace(fault, severity=Severity.WARNING)
