"""Which of the bench file's faults hold at this moment."""

from collections.abc import Sequence

from circiso.specs.sections.simulation import Fault, FaultKind

# Without `at`, these strike once a sweep has been made; the others hold from the start.
_ONE_OFF: tuple[FaultKind, ...] = (
    "late_reply",
    "dropped_link",
    "cut_block",
    "garbled_block",
    "invalid_data",
    "power_reset",
)


class Faults:
    def __init__(self, faults: Sequence[Fault]) -> None:
        self.pending = list(faults)
        self.messages = 0
        self.sweeps = 0
        self.serial: str | None = None
        self.socket: int | None = None

    def holds(self, kind: FaultKind) -> bool:
        """For a lasting fault."""
        return bool(self.pending) and self._due(kind) is not None

    def strikes(self, kind: FaultKind) -> bool:
        """For a fault that happens once: true the first time that it is asked when due."""
        fault = self._due(kind) if self.pending else None
        if fault is not None:
            self.pending.remove(fault)
        return fault is not None

    def _due(self, kind: FaultKind) -> Fault | None:
        for fault in self.pending:
            here = fault.serial in (None, self.serial) and fault.socket in (None, self.socket)
            if fault.kind == kind and here:
                if fault.at is not None and self.messages >= fault.at:
                    return fault
                if fault.at is None and (kind not in _ONE_OFF or self.sweeps):
                    return fault
        return None
