"""What a guided study will measure, in which order, and how far it has come."""

import random
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from circiso.core.findings import Finding
from circiso.core.result import Verdict
from circiso.core.text import Text, msg
from circiso.engine.session import label
from circiso.errors import InputError
from circiso.record.run import CORRECTED, STUDY_LOT, Run
from circiso.record.stored import Stored, stores
from circiso.store.facts import Fact
from circiso.store.store import Store
from circiso.studies.study import Kind, require_enough

USUAL_TRIALS: dict[Kind, int] = {"repeatability": 25, "rr": 3, "comparison": 1}
MAX_STEPS = 5_000
_SECOND = " (side 2)"
# These say that the device was put in wrongly, so its numbers are no reading of its isolation.
_MISCONNECTED = ("looks_reversed", "not_isolation")


@dataclass(frozen=True)
class Step:
    """One device, connected afresh by one operator. `side` is 2 for a comparison's second."""

    serial: str
    operator: str
    trial: int
    side: int = 1


@dataclass(frozen=True)
class Design:
    """`known_db` is the true isolation of a repeatability study's device, if it is known."""

    kind: Kind
    serials: tuple[str, ...]
    operators: tuple[str, ...]
    trials: int
    known_db: float | None
    steps: tuple[Step, ...]


@stores(Step)
class _StoredStep(Stored):
    serial: str
    operator: str
    trial: int
    side: int


@stores(Design)
class _StoredDesign(Stored):
    kind: Kind
    serials: tuple[str, ...]
    operators: tuple[str, ...]
    trials: int
    known_db: float | None
    steps: tuple[_StoredStep, ...]


DESIGN = Fact("study", Design)


def lot_of(name: str, side: int = 1) -> str:
    """Each side of a study is a lot, held to its own specs."""
    return label(f"{STUDY_LOT}{name}{_SECOND * (side == 2)}", "--name")


def study_names(store: Store) -> list[str]:
    """Newest first."""
    lots = (lot for lot in store.lots() if lot.startswith(STUDY_LOT))
    names = dict.fromkeys(lot.removeprefix(STUDY_LOT).removesuffix(_SECOND) for lot in lots)
    return [name for name in names if store.fact(lot_of(name), DESIGN) is not None]


def make_design(
    kind: Kind,
    serials: Sequence[str],
    operators: Sequence[str],
    trials: int | None,
    known_db: float | None,
) -> Design:
    """In each round the operators take turns, and each gets the devices in a new random order."""
    trials = USUAL_TRIALS[kind] if trials is None else trials
    people, sides = list(operators) or [""], (1, 2) if kind == "comparison" else (1,)
    for names in (serials, people):
        for name in (name for name, count in Counter(names).items() if count > 1):
            raise InputError(msg("{name} is listed more than once.", name=name))
    if kind == "comparison" and len(people) > 1:
        raise InputError(msg("A comparison takes one operator, so that only the method differs."))
    if known_db is not None and kind != "repeatability":
        raise InputError(msg("A known isolation belongs to a repeatability study."))
    require_enough(kind, len(serials), len(people) * len(sides), trials)
    if len(serials) * len(people) * len(sides) * trials > MAX_STEPS:
        raise InputError(msg("A study has at most {count} trials in all.", count=MAX_STEPS))
    chance = random.SystemRandom()
    steps = tuple(
        Step(serial, operator, trial, side)
        for trial in range(1, trials + 1)
        for side in sides
        for operator in chance.sample(people, len(people))
        for serial in chance.sample(list(serials), len(serials))
    )
    return Design(kind, tuple(serials), tuple(operators), trials, known_db, steps)


class Progress:
    """A study in a store. It follows from the runs alone, so no stop can leave it wrong.

    A trial that ended in a fault, was cut short or was voided is to be measured again.
    """

    def __init__(self, store: Store, name: str, design: Design) -> None:
        self.store, self.name, self.design = store, name, design
        self.runs: dict[Step, Run] = {}
        # Runs that reached a result and were then taken out.
        self.voided = 0
        # What was said at each correction of a trial's serial.
        self.corrections: list[Finding] = []
        self._loaded: dict[str, Run] = {}
        self.refresh()

    @property
    def waiting(self) -> list[Step]:
        return [step for step in self.design.steps if step not in self.runs]

    @property
    def text(self) -> Text:
        """How far it has come, and nothing of what it has found."""
        return msg(
            "Study {name}: trials done: {done} of {count}. Its results stay hidden until the last.",
            name=self.name,
            done=len(self.runs),
            count=len(self.design.steps),
        )

    def refresh(self) -> None:
        """Read the store again: another station may be working on the study too."""
        self.runs, self.voided, steps = {}, 0, set(self.design.steps)
        self.corrections = []
        for side in sorted({step.side for step in steps}):
            taken = Counter[tuple[str, str]]()
            for each in self.store.summaries(lot_of(self.name, side)):
                if each.origin != "measured" or not each.is_trial or not each.finished_at:
                    continue
                self.corrections += [f for f in each.remarks if f.code == CORRECTED]
                if each.withdrawn:
                    self.voided += 1
                elif each.verdict is not Verdict.ERROR and is_reading(run := self._load(each.id)):
                    key = each.serial or "", each.operator or ""
                    taken[key] += 1
                    if (step := Step(*key, taken[key], side)) in steps:
                        self.runs[step] = run

    def _load(self, run_id: str) -> Run:
        if run_id not in self._loaded:
            self._loaded[run_id] = self.store.load(run_id)
        return self._loaded[run_id]


def is_reading(run: Run) -> bool:
    """Whether the run measured the device's isolation, be that above its limit or below."""
    misconnected = any(finding.code in _MISCONNECTED for finding in run.findings)
    return run.verdict not in (None, Verdict.ERROR) and not misconnected
