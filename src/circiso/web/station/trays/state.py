"""The tray as every tab shows it."""

from collections.abc import Collection
from dataclasses import dataclass, replace

from circiso.core.result import Verdict
from circiso.engine import events
from circiso.instruments.soak import ChamberProgress
from circiso.record.run import Run


@dataclass(frozen=True)
class Slot:
    """One socket. `done` counts its stored pairs, and `run` is set once that has a verdict."""

    socket: int
    serial: str = ""
    done: int = 0
    is_faulty: bool = False
    run: Run | None = None


@dataclass(frozen=True)
class TrayView:
    """The next scan goes to the first empty socket from `cursor` on.

    `active` is the socket that has the bench. `repeated` is a serial with a verdict that was just
    scanned, and `in_place` are those that were scanned while their sockets could be touched.
    """

    slots: tuple[Slot, ...]
    cursor: int = 0
    active: int | None = None
    repeated: str = ""
    in_place: frozenset[str] = frozenset()

    @property
    def serials(self) -> dict[int, str]:
        """Of the devices that await a verdict, by socket."""
        return {slot.socket: slot.serial for slot in self.slots if slot.serial and not slot.run}

    @property
    def runs(self) -> list[Run]:
        return [slot.run for slot in self.slots if slot.run]

    @property
    def next_socket(self) -> int | None:
        empty = [slot.socket for slot in self.slots if not slot.serial]
        return next((socket for socket in empty if socket >= self.cursor), min(empty, default=None))

    def unloaded(self) -> "TrayView":
        """Without the devices that have their verdicts."""
        slots = tuple(Slot(slot.socket) if slot.run else slot for slot in self.slots)
        return TrayView(slots) if self.runs else self

    def keeping(self, standing: Collection[tuple[str, str | None]]) -> "TrayView":
        """Without the verdicts of runs whose id and serial are not among these."""
        gone = [s for s in self.slots if s.run and (s.run.id, s.serial) not in standing]
        return replace(self, slots=tuple(Slot(s.socket) if s in gone else s for s in self.slots))

    def with_slot(self, new: Slot) -> "TrayView":
        slots = tuple(new if slot.socket == new.socket else slot for slot in self.slots)
        return replace(self, slots=slots)

    def after(self, event: events.Event) -> "TrayView":
        """Only what is said of the tray's own devices changes it."""
        if isinstance(event, events.RunStarted | events.RunFinished):
            run = event.run
            if run.socket is None or self.serials.get(run.socket) != run.serial:
                return replace(self, active=None)
            ended = run if run.result else None
            tray = self.with_slot(
                Slot(run.socket, run.serial or "", len(run.measurements), run=ended)
            )
            return replace(
                tray, active=run.socket if isinstance(event, events.TurnStarted) else None
            )
        if isinstance(event, events.PairDone) and self.active is not None:
            slot = next(slot for slot in self.slots if slot.socket == self.active)
            is_faulty = event.result.verdict is Verdict.ERROR
            return self.with_slot(replace(slot, done=slot.done + 1, is_faulty=is_faulty))
        if isinstance(event, ChamberProgress) and event.stage == "return":
            return replace(self, active=None)
        return self
