"""The stored runs that hold a run's readings, found by the index and by an export's own words."""

from collections.abc import Iterator
from dataclasses import dataclass

from circiso.core.result import Verdict
from circiso.core.text import Text
from circiso.core.traces import Pair
from circiso.record.fingerprint import Reading, has_noise, readings_of
from circiso.record.run import Run, RunSummary
from circiso.store.fingerprints import Holder
from circiso.store.store import Store

_ROOM_C = 25.0
# Two products may name one temperature a few degrees apart.
_SAME_TEMPERATURE_C = 10.0


@dataclass(frozen=True)
class Twin:
    """A stored run with the readings of these `pairs`; it has the `moved` at another temperature.

    `whole` is set if it has them all. `certain` is unset where they may be equal by chance: those
    of a model, an ideal simulator or a short table, under another serial.
    """

    run: RunSummary
    pairs: tuple[Pair, ...]
    whole: bool
    certain: bool
    moved: tuple[Pair, ...] = ()

    @property
    def holds(self) -> bool:
        """Whether the readings have its history. A failed attempt to read files gives them none."""
        attempt = self.run.origin == "files" and self.run.verdict is Verdict.ERROR
        return self.run.origin != "recomputed" and not attempt


def exported_from(run: Run) -> str | None:
    """The id of the run that circiso exported these traces from."""
    return next((each for source in run.sources for each in _runs_named(source)), None)


def twins_of(run: Run, store: Store) -> list[Twin]:
    """Oldest first."""
    readings, pairs = readings_of(run), tuple(each.traces.pair for each in run.measurements)
    by_run: dict[str, list[Holder]] = {}
    for each in store.holders({m for one in readings for m in one.fingerprints}, run.serial):
        by_run.setdefault(each.run, []).append(each)
    named = _first_of(exported_from(run), store)
    found = [] if named is None else [Twin(named, pairs, whole=True, certain=True)]
    noisy = run.conditions.swept and any(has_noise(m.traces.transmission) for m in run.measurements)
    for listed in store.listed([each for each in by_run if not named or each != named.id]):
        # An ideal simulator repeats itself, so the run that an export names is the only one.
        if named and named.origin == "measured" and listed.parent != named.id:
            continue
        held = {p: _holding(r, by_run[listed.id]) for p, r in zip(pairs, readings, strict=True)}
        own = tuple(pair for pair in pairs if held[pair])
        # A symmetrical model has one fingerprint for all of its pairs.
        count = len({each.sequence for holders in held.values() for each in holders})
        whole = len(own) == len(pairs) <= count
        if whole or noisy:
            moved = tuple(p for p in own if all(_elsewhere(p, h, listed) for h in held[p]))
            found.append(Twin(listed, own, whole, noisy or run.serial in listed.serials, moved))
    return found


def _first_of(run_id: str | None, store: Store) -> RunSummary | None:
    """The run that first had this one's readings, as far as the store knows it."""
    found = None
    while run_id is not None and (listed := store.summary(run_id)) is not None:
        found, run_id = listed, listed.parent
    return found


def _holding(reading: Reading, holders: list[Holder]) -> list[Holder]:
    return [each for each in holders if each.fingerprint in reading.fingerprints]


def _elsewhere(pair: Pair, holder: Holder, run: RunSummary) -> bool:
    """A bench without a chamber measures in the room. Files that state nothing may be of any."""
    held_c = holder.temperature_c
    if held_c is None and run.origin == "measured":
        held_c = _ROOM_C
    if held_c is None or pair.temperature_c is None:
        return False
    return abs(held_c - pair.temperature_c) > _SAME_TEMPERATURE_C


def _runs_named(source: Text) -> Iterator[str]:
    for name, value in source.values.items():
        if isinstance(value, Text):
            yield from _runs_named(value)
        elif name == "run":
            yield str(value)
