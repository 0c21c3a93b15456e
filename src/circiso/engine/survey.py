"""A check that goes on past a failure, and keeps each step's traffic."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from itertools import islice

from circiso.core.findings import Finding
from circiso.core.text import Text, msg
from circiso.engine.measuring.rig import Rig
from circiso.errors import CircisoError
from circiso.record.transcript import Exchange
from circiso.specs.sections.equipment import role_text


@dataclass(frozen=True)
class Step:
    """`seconds` is None for a step that was left out, its instrument having failed before."""

    title: Text
    findings: tuple[Finding, ...] = ()
    traffic: tuple[Exchange, ...] = ()
    seconds: float | None = None


def survey(rig: Rig, count: int | None = None) -> list[Step]:
    """Take a check's steps, or the first `count`. One instrument's failure stops no other."""
    steps: list[Step] = []
    failed: set[str] = set()

    def take(title: Text, act: Callable[[], list[Finding] | None]) -> bool:
        started, sound = time.monotonic(), True
        try:
            findings = act() or []
        except CircisoError as error:
            findings, sound = [*error.findings], False
        found, seconds = (*findings, *rig.take_notes()), time.monotonic() - started
        steps.append(Step(title, found, rig.tape.take().exchanges, seconds))
        return sound

    try:
        for role, what, act in islice(rig.connection_steps(move=False), count):
            title = msg("{name}: {step}", name=role_text(role), step=what)
            if role in failed:
                steps.append(Step(title))
            elif not take(title, act):
                failed.add(role)
    finally:
        take(msg("Switch off, and put the settings back"), rig.make_safe)
    return steps
