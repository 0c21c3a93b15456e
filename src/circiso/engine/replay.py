"""A stored run again: the real engine and drivers, fed from its transcript."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from circiso.core.arrays import Real
from circiso.core.checks.analyser_doubt import ANALYSER_IN_DOUBT
from circiso.core.conditions import EDITION
from circiso.core.findings import Finding, Severity
from circiso.core.result import Verdict
from circiso.core.text import Text, msg
from circiso.core.traces import Pair
from circiso.engine.events import Observer, ignore
from circiso.engine.measuring.calibration import CalibrationCache
from circiso.engine.measuring.rig import Rig
from circiso.engine.measuring.run import DeviceRun
from circiso.engine.planning.plan import make_plan
from circiso.engine.repeating import carried_over
from circiso.engine.trays.turns import SocketRun
from circiso.errors import InputError
from circiso.instruments.links.ports import Ports
from circiso.instruments.operator import Prompt
from circiso.instruments.tape import Player, ReplayError, TapeEnded
from circiso.record.conclude import concluded
from circiso.record.lot import run_with
from circiso.record.run import Run
from circiso.record.transcript import Chunk, Exchange
from circiso.record.words import verdict_text
from circiso.specs.setup import Setup
from circiso.version import __version__

FROM_TRACES = "replayed_from_traces"
# Another processor may round the last digits differently.
_SAME_DB = 1e-6


class _Absent:
    """The operator and the journal of a replay, which asks nobody and stores nothing."""

    def ask(self, prompt: Prompt) -> str:
        raise AssertionError("the tape answers for the operator")

    def begin(self, run: Run) -> None:
        """The record exists."""

    def add_measurement(self, run: Run, chunk: Chunk) -> None:
        """The record exists."""

    def finish(self, run: Run, chunk: Chunk) -> None:
        """The record exists."""


def replay(recorded: Run, transcript: Sequence[Chunk], observe: Observer = ignore) -> Run:
    """Run a record again. Raises ReplayError at the first exchange or number that differs."""
    if recorded.result is None or not transcript:
        text = msg(
            "Run {run} cannot be replayed: it was not measured to its end with instruments.",
            run=recorded.id,
        )
        raise InputError(text)
    try:
        run = _played(recorded, transcript, observe)
    except (ReplayError, InputError) as error:
        if recorded.software_version == __version__:
            raise
        run = _from_traces(recorded, error.text)
    _require_same_numbers(run, recorded)
    remarks = [*recorded.summary().remarks, *_verdict_changed(run, recorded)]
    return run_with(remarks, replace(run, finished_at=recorded.finished_at))


def _from_traces(recorded: Run, cause: Text) -> Run:
    """Another release's drivers may say other things, but the raw traces keep their meaning."""
    return run_with(
        [Finding.of("replayed_from_traces", version=recorded.software_version, cause=cause)],
        concluded(recorded),
    )


def _played(recorded: Run, transcript: Sequence[Chunk], observe: Observer) -> Run:
    plan = make_plan(Setup.from_snapshot(recorded.specs, recorded.id), recorded.conditions)
    plan = replace(plan, socket=recorded.socket)
    # The replayed run finds this for itself.
    findings = tuple(f for f in recorded.setup_findings if f.code != "serial_differs")
    run = replace(recorded, measurements=(), result=None, setup_findings=findings)
    absent, cache = _Absent(), CalibrationCache(lambda: None, lambda _: None)
    sessions = _sessions(transcript)
    played = 0
    for number, exchanges in enumerate(sessions, start=1):
        player = Player(exchanges, played + 1)
        new_rig = partial(Rig, plan, Ports("@py"), player, absent, observe)
        rig = new_rig()
        rig.cover = recorded.calcheck
        # A run that was stopped before its first pair left a header and no transcript.
        resumed = number > 1 or _resumed_at_once(recorded)
        device_run = (
            DeviceRun(rig, run, absent, cache, resumed, carried_over(recorded.measurements))
            if recorded.socket is None
            else SocketRun(new_rig, run, absent, cache, resumed=resumed)
        )
        try:
            device_run.execute()
        except TapeEnded:
            if number == len(sessions):
                text = msg(
                    "The replay goes on after the record's last exchange, number {number}.",
                    number=played + len(exchanges),
                )
                raise ReplayError(text) from None
        player.require_played_out()
        run, played = device_run.run, played + len(exchanges)
    return run


def _resumed_at_once(recorded: Run) -> bool:
    measured = recorded.measurements
    first: Sequence[Finding] = measured[0].findings if measured else recorded.closing_findings
    return any(f.code == "resumed" and f.severity is Severity.NOTE for f in first)


def _sessions(transcript: Sequence[Chunk]) -> list[list[Exchange]]:
    sessions: list[list[Exchange]] = []
    for chunk in transcript:
        if chunk.opens or not sessions:
            sessions.append([])
        sessions[-1] += chunk.exchanges
    return sessions


def _numbers(run: Run, pair: Pair) -> Real:
    own = (run.isolation(pair, corrected=corrected) for corrected in (False, True))
    sides = (side for o in own if o for side in (o.value, o.error_minus, o.error_plus))
    return np.concatenate([side for side in sides if side is not None])


def _judged_alike(replayed: Run, recorded: Run) -> bool:
    """Whether the record's verdict was made by the rules that judge the replay."""
    # Before 0.2.1 an analyser in doubt withheld no pass, and 0.3.1 weighs a weak swing anew.
    codes = {finding.code for finding in (*replayed.findings, *recorded.findings)}
    revised = ANALYSER_IN_DOUBT in codes or "path_lossy" in codes
    if revised and recorded.software_version != __version__:
        return False
    return recorded.conditions.edition == EDITION


def _require_same_numbers(replayed: Run, recorded: Run) -> None:
    """The numbers of another release are repeated, but its verdict is made by today's rules."""
    current = _judged_alike(replayed, recorded)
    for again, before in zip(replayed.pairs, recorded.pairs, strict=False):
        if not current and Verdict.ERROR in (again.verdict, before.verdict):
            continue
        new_db, old_db = _numbers(replayed, again.pair), _numbers(recorded, before.pair)
        alike = new_db.shape == old_db.shape and (again.verdict == before.verdict or not current)
        if not alike or not np.allclose(new_db, old_db, 0.0, _SAME_DB, equal_nan=True):
            text = msg(
                "The replay's numbers differ from the record's for pair {pair}.",
                pair=before.pair.label,
            )
            raise ReplayError(text)
    same = (replayed.verdict, len(replayed.pairs)) == (recorded.verdict, len(recorded.pairs))
    if current and not same:
        text = msg(
            "The replay ends in {replayed}, the record in {recorded}.",
            replayed=replayed.verdict,
            recorded=recorded.verdict,
        )
        raise ReplayError(text)


def _verdict_changed(replayed: Run, recorded: Run) -> list[Finding]:
    if replayed.verdict == recorded.verdict:
        return []
    return [
        Finding.of(
            "verdict_changed",
            version=recorded.software_version,
            recorded=verdict_text(recorded.verdict),
        )
    ]
