"""Guides the operators through a study. It goes through the lot service, and shows no result."""

import re
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

from circiso.app.authority.rights import authority_of, require
from circiso.app.lot import LotOrder, open_lot, serial_range
from circiso.app.station import FilePath
from circiso.core.checks.conformity import Climate
from circiso.core.findings import Severity
from circiso.core.text import Text, joined, msg
from circiso.engine import events
from circiso.engine.lots.lot import Lot
from circiso.engine.lots.session import LotSession
from circiso.engine.planning.plan import Plan, make_plan
from circiso.engine.session import Shift, label
from circiso.errors import BenchError, InputError, refuse_if_forbidden
from circiso.instruments.operator import Operator, Prompt
from circiso.instruments.soak import ChamberProgress
from circiso.record.run import now
from circiso.specs.setup import Setup
from circiso.store.store import Store
from circiso.studies.design import (
    DESIGN,
    Design,
    Progress,
    Step,
    is_reading,
    lot_of,
    make_design,
    study_names,
)
from circiso.studies.study import Kind


@dataclass(frozen=True)
class StudyOrder:
    """What is asked of a study. One that has begun needs only its name and its set-ups.

    `setups` has two for a comparison. `operator` and `side` leave the other steps for later.
    """

    name: str
    setups: Sequence[Setup]
    kind: Kind | None = None
    serials: Sequence[str] = ()
    operators: Sequence[str] = ()
    trials: int | None = None
    known_db: float | None = None
    climate: Climate = field(default_factory=Climate)
    operator: str | None = None
    side: int | None = None


@dataclass(frozen=True)
class Turn:
    """The step that comes next, and the plan that it is measured by."""

    step: Step
    number: int
    count: int
    plan: Plan

    @property
    def text(self) -> Text:
        step = self.step
        parts = [msg("Trial {number} of {count}", number=self.number, count=self.count)]
        parts += [msg("operator {name}", name=step.operator)] * bool(step.operator)
        return joined([*parts, msg("device {serial}", serial=step.serial)], ", ")


@dataclass(frozen=True)
class Front:
    """Whoever is at the bench. `observe` gets notices and the chamber, but no reading."""

    person: Operator | None = None
    announce: Callable[[Turn], None] = lambda _: None
    observe: events.Observer = events.ignore
    dut: FilePath | None = None
    stop: threading.Event | None = None
    # Whether the person confirms the prompts of a simulated bench too.
    watches_simulator: bool = True


def typed_names(typed: str) -> list[str]:
    """Names with commas or semicolons between them. A range such as `A01..A10` is spelt out."""
    parts = filter(None, (part.strip() for part in re.split("[,;]", typed)))
    return [name for part in parts for name in serial_range(part) or [part]]


def find_study(store: Store, name: str) -> Progress:
    """The study as it stands. Raises InputError if the store has none of this name."""
    name = label(name, "--name")
    if (design := store.fact(lot_of(name), DESIGN)) is None:
        text = msg(
            "{store} has no study “{name}”. Its newest studies: {names}.",
            store=store.name,
            name=name,
            names=", ".join(study_names(store)[:10]) or "—",
        )
        raise InputError(text)
    return Progress(store, name, design)


def guide(order: StudyOrder, store: Store, front: Front) -> tuple[Progress, BenchError | None]:
    """Measure what the study still lacks. Also gives the fault that stopped it, if one did."""
    name, order = label(order.name, "--name"), _of_the_user(order, store)
    progress = Progress(store, name, _design(order, name, store))
    operator = None if order.operator is None else label(order.operator, "--operator")
    if operator is not None and operator not in progress.design.operators:
        text = msg(
            "{name} is not one of this study's operators: {names}.",
            name=operator,
            names=", ".join(progress.design.operators) or "—",
        )
        raise InputError(text)

    def next_step() -> Step | None:
        mine = (s for s in progress.waiting if operator in (None, s.operator))
        return next((step for step in mine if order.side in (None, step.side)), None)

    def blind(event: events.Event) -> None:
        if isinstance(event, events.Notice | ChamberProgress):
            front.observe(event)

    try:
        while (step := next_step()) is not None:
            # The two sides may share instruments, so only one is open at a time.
            side, shift = step.side, Shift(None, order.climate, lot_of(name, step.side))
            setup, lot = order.setups[side - 1], LotOrder(of_study=True)
            attended = front.watches_simulator or not setup.bench.simulated
            handover = _Handover(front.person) if front.person and attended else None
            with open_lot(setup, lot, shift, store, handover, blind, front.dut, front.stop) as work:
                while step is not None and step.side == side:
                    count = len(progress.design.steps)
                    turn = Turn(step, len(progress.runs) + 1, count, work.session.plan)
                    front.announce(turn)
                    if handover is not None:
                        handover.turn = turn
                    _measure(work, step)
                    progress.refresh()
                    step = next_step()
    except BenchError as error:
        return progress, error
    return progress, None


def _of_the_user(order: StudyOrder, store: Store) -> StudyOrder:
    """With users, the operators are users, and each signs in for their own trials."""
    if (who := require(store, "measure")) is None:
        return order
    known, operators = authority_of(store), []
    for typed in order.operators:
        if (found := known.user(typed)) is None:
            raise InputError(msg("There is no user {name}.", name=typed))
        operators.append(found.name)
    return replace(order, operator=who, operators=operators)


def _measure(work: LotSession, step: Step) -> None:
    run = work.measure_trial(step.serial, step.operator or None)
    if not is_reading(run):
        for finding in run.findings:
            if finding.severity not in (Severity.NOTE, Severity.WARNING):
                work.session.observe(events.Notice(finding))
        raise BenchError.of("study_stopped", serial=step.serial)


class _Handover:
    """Puts whose turn it is before the first thing that a trial asks to have connected."""

    def __init__(self, person: Operator) -> None:
        self._person = person
        self.turn: Turn | None = None

    def ask(self, prompt: Prompt) -> str:
        if self.turn is not None and prompt.kind in ("connect", "device"):
            afresh = msg("Undo all joints first, even if it is the same device.")
            if name := self.turn.step.operator:
                afresh = joined([afresh, msg("This trial is for {name}.", name=name)], " ")
            prompt, self.turn = replace(prompt, text=joined([prompt.text, afresh], " ")), None
        return self._person.ask(prompt)


def _design(order: StudyOrder, name: str, store: Store) -> Design:
    """The stored one, which a new study gets once its set-ups have been found sound."""
    serials = tuple(label(serial, "serial") for serial in order.serials)
    operators = tuple(label(operator, "operator") for operator in order.operators)
    design = store.fact(lot_of(name), DESIGN)
    begun = any(store.summaries(lot_of(name, side), last=1) for side in (1, 2))
    if design is None and begun:
        raise InputError(msg("A lot is named “{lot}”. Choose another name.", lot=lot_of(name)))
    asked = {
        "kind": order.kind,
        "serials": serials or None,
        "operators": operators or None,
        "trials": order.trials,
        "known_db": order.known_db,
    }
    changed = [k for k, v in asked.items() if design and v not in (None, getattr(design, k))]
    if changed and begun:
        text = msg(
            "Study {name} was begun with other values of {keys}. Leave them out, or choose "
            "another name.",
            name=name,
            keys=", ".join(f"--{key.removesuffix('_db')}" for key in changed),
        )
        raise InputError(text)
    new = design is None or bool(changed)
    if design is None or changed:
        usual: Kind = "repeatability" if len(serials) == 1 and len(operators) < 2 else "rr"
        kind = order.kind or ("comparison" if len(order.setups) > 1 else usual)
        alone = [label(order.operator, "--operator")] if order.operator else []
        design = make_design(kind, serials, operators or alone, order.trials, order.known_db)
    if (design.kind == "comparison") != (len(order.setups) > 1):
        raise InputError(msg("A comparison, and only that, takes a second procedure or bench."))
    # A complete study measures nothing, and its bench file may name it by now.
    measures = new or Progress(store, name, design).waiting
    for side, setup in enumerate(order.setups if measures else (), start=1):
        plan = make_plan(setup)
        refuse_if_forbidden(plan.check(order.climate, now().date()))
        Lot(store, lot_of(name, side)).require_specs(plan, fix=False)
    if new:
        store.set_fact(lot_of(name), DESIGN, design)
    return design
