"""Whether an interrupted run may go on where it stopped."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta
from itertools import accumulate

from circiso.core.text import msg
from circiso.engine.asking import agrees
from circiso.engine.lots.specs import differences
from circiso.engine.session import Session, Shift
from circiso.instruments.operator import Prompt
from circiso.record.authority import APPROVAL
from circiso.record.codec import identity
from circiso.record.run import Run, RunSummary, now
from circiso.store.store import Store
from circiso.version import __version__

SHIFT_LENGTH = timedelta(hours=12)
# A run over temperature may itself outlast a shift, and be found stopped after a weekend.
_OVER_TEMPERATURE = timedelta(hours=72)
# What an operator who has nobody to ask answers.
AFRESH = "no"


def resumable(
    earlier: Sequence[RunSummary], store: Store, session: Session, shift: Shift
) -> Run | None:
    """The interrupted run, if the operator says that the device is the same."""
    run = interrupted(earlier, store, session, shift)
    return run if run and (not run.measurements or _confirmed(run, session)) else None


def interrupted(
    earlier: Sequence[RunSummary], store: Store, session: Session, shift: Shift
) -> Run | None:
    """The device's last run, if it has not ended and its header is true of the pairs to come."""
    last = earlier[-1] if earlier else None
    if last is None or last.finished_at or last.withdrawn or last.station != session.station:
        return None
    if last.in_doubt:
        return None
    longest = _OVER_TEMPERATURE if session.plan.setup.product.temperatures else SHIFT_LENGTH
    # A negative age means that the clock was set back, and the true one is unknown.
    if not timedelta() <= now() - last.started_at < longest:
        return None
    run, plan = store.load(last.id), session.plan
    # That much is known only once the instruments have answered.
    conditions = replace(plan.conditions, real_bench=run.conditions.real_bench)
    free = "address", "simulation", "logo", APPROVAL
    same = (
        (run.operator, run.climate) == (shift.operator, shift.climate)
        and run.software_version == __version__
        # The pairs of one connection are kept all or none.
        and len(run.measurements) in accumulate(map(len, plan.acquisitions), initial=0)
        and identity(run.conditions) == identity(conditions)
        and not any(differences(run.specs, plan.setup.snapshot(), free))
    )
    return run if same else None


def is_same_tray(runs: Sequence[Run], session: Session) -> bool:
    """Whether the operator says that these interrupted runs' devices are where they were."""
    tray = tuple((run.socket or 0, run.serial or "") for run in runs)
    text = msg(
        "A tray was begun at {time} and stopped. By socket it held {devices}. If the very same "
        "devices are in these sockets, press Enter to go on. Type “no” to start afresh.",
        time=f"{runs[0].started_at:%H:%M}",
        devices="; ".join(f"{socket}: {serial}" for socket, serial in tray),
    )
    prompt = Prompt("resume", text, temperature_c=session.plan.pairs[0].temperature_c, tray=tray)
    return agrees(session.operator, prompt, tray[0][1])


def _confirmed(run: Run, session: Session) -> bool:
    if run.socket is not None:
        return is_same_tray([run], session)
    text = msg(
        "Device {serial} was begun at {time} and stopped after pair {pair}. If the very same "
        "device is at hand, unchanged, press Enter or scan it to go on. Type “no” to start afresh.",
        serial=run.serial,
        time=f"{run.started_at:%H:%M}",
        pair=run.measurements[-1].traces.pair.label,
    )
    at_c = run.measurements[-1].traces.pair.temperature_c
    return agrees(session.operator, Prompt("resume", text, temperature_c=at_c), run.serial or "")
