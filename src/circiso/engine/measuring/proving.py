"""Method 2 with no forward trace: when the joints need a short, and what that shows of the load."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

import numpy as np

from circiso.core.arrays import to_amplitude
from circiso.core.checks import evidence, swing
from circiso.core.conditions import Conditions
from circiso.core.estimators.fits import Rotation, resolve_rotation
from circiso.core.evaluate import in_band_traces
from circiso.core.result import Verdict, forced_verdict
from circiso.core.text import joined, msg
from circiso.core.traces import PairTraces, ProvedLoad
from circiso.engine.measuring.rig import Rig
from circiso.instruments.operator import Prompt
from circiso.record.codec import pack, unpack
from circiso.record.conclude import pair_so_far
from circiso.record.run import Measurement, Run, now
from circiso.record.stored import Stored, stores
from circiso.record.stored_basics import Array
from circiso.store.facts import Fact
from circiso.store.store import Store

_LIFE = timedelta(days=7)
# A reading that has fallen by more than this since its first try has a joint that came loose.
_LOOSENED_DB = 1.5
# No lot has this name, so its facts are those of the benches.
_NO_LOT = ""
_OF_THE_PATH = ("name", "analyser", "sliding_load", "adapters", "matrix", "chamber")


@dataclass(frozen=True, eq=False)
class _Kept:
    run: str
    taken_at: datetime
    proof: swing.Proof


@dataclass(frozen=True, eq=False)
class _Proofs:
    kept: tuple[_Kept, ...]


@stores(swing.Proof)
class _StoredProof(Stored):
    frequency_hz: Array
    leakage: Array
    swing: Array
    is_complex: bool
    loss_db: float = 0.0


@stores(_Kept)
class _StoredKept(Stored):
    run: str
    taken_at: datetime
    proof: _StoredProof


@stores(_Proofs)
class _StoredProofs(Stored):
    kept: tuple[_StoredKept, ...]


@dataclass(frozen=True)
class ProofShelf:
    """A station's latest proved connections, and whether somebody is there to prove another.

    That of a replay has no store: its tape holds what the run was told.
    """

    store: Store | None = None
    station: str = ""
    attended: bool = False

    def load(self, rig: Rig) -> ProvedLoad | None:
        def proved() -> bytes:
            kept = self._kept(rig)
            return pack(swing.proved_load([each.proof for each in kept])) if kept else b""

        packed = rig.tape.exchange("shelf", "proved load", b"", proved)
        return unpack(packed, ProvedLoad) if packed else None

    def is_attended(self, rig: Rig) -> bool:
        return bool(
            rig.tape.exchange("shelf", "attended?", b"", lambda: b"1" if self.attended else b"")
        )

    def add(self, rig: Rig, run: Run, proof: swing.Proof) -> None:
        if self.store is not None:
            kept = (*self._kept(rig), _Kept(run.id, now(), proof))
            self.store.set_fact(_NO_LOT, self._fact(rig), _Proofs(kept[-swing.MOST_PROOFS :]))

    def forget(self) -> None:
        """Whatever the station's bench file and sweep were."""
        if self.store is not None:
            self.store.forget_facts(_NO_LOT, [self._name])

    @property
    def _name(self) -> str:
        return f"proved load {hashlib.sha256(self.station.encode()).hexdigest()} "

    def _fact(self, rig: Rig) -> Fact[_Proofs]:
        """Another load, instrument, adapter, sweep or power has another fact."""
        bench = rig.plan.setup.bench
        stated = bench.snapshot()
        parts = [
            [stated.get(key) for key in _OF_THE_PATH],
            [each.identity for each in rig.instruments()],
            [bench.simulation.seed, bench.simulation.imperfect],
            [rig.frequency_hz.tolist(), rig.plan.conditions.band_hz],
            rig.plan.setup.procedure.power_dbm,
        ]
        return Fact(self._name + hashlib.sha256(json.dumps(parts).encode()).hexdigest(), _Proofs)

    def _kept(self, rig: Rig) -> list[_Kept]:
        if self.store is None or not (proofs := self.store.fact(_NO_LOT, self._fact(rig))):
            return []
        runs = self.store.listed(list({each.run for each in proofs.kept}))
        standing = {run.id for run in runs if not run.withdrawn}
        # A negative age means that the clock was set back, and the true one is unknown.
        fresh = (each for each in proofs.kept if timedelta() <= now() - each.taken_at < _LIFE)
        return [each for each in fresh if each.run in standing]


def rests_on_swing(traces: PairTraces, conditions: Conditions) -> bool:
    """Never for a run of an earlier edition, whose transcript has nothing of this to replay."""
    own_connection = conditions.connections == "each" and traces.forward is None
    return conditions.method == 2 and own_connection and conditions.edition > 2


def with_proved_load(rig: Rig, shelf: ProofShelf, measured: Measurement) -> Measurement:
    """With what the bench knows of its load, unless these readings show that it is another."""
    if (load := shelf.load(rig)) is None:
        return measured
    if swing.outgrown(load, *_resolved(measured, rig.plan.conditions)):
        shelf.forget()
        return measured
    return replace(measured, traces=replace(measured.traces, proved_load=load))


def doubted_db(run: Run, measured: Measurement) -> float | None:
    """The pair's worst value, if sound joints are all that its device lacks for a verdict."""
    if run.summary().is_trial:
        return None
    first = pair_so_far(run, measured)[0]
    if first.verdict is not Verdict.INDETERMINATE:
        return None
    traces = measured.traces
    lossless = np.ones(len(traces.frequency_hz)) if traces.through is None else traces.through
    proved = replace(measured, traces=replace(traces, shorted=lossless))
    if pair_so_far(run, proved)[0].verdict is not Verdict.PASS:
        return None
    earlier = (outcome for each in run.measurements for outcome in pair_so_far(run, each))
    return None if any(each.verdict is Verdict.FAIL for each in earlier) else first.worst.value


def told_in_doubt(prompt: Prompt) -> Prompt:
    """The prompt for the short, after the reason for asking again."""
    why = msg(
        "Only the joints are in doubt: a loose one would swing as little. A short proves them."
    )
    # With no serial, a handler is not called a second time for a device that it has placed.
    return replace(prompt, text=joined([why, prompt.text], " "), serial=None)


def learn(
    rig: Rig, shelf: ProofShelf, run: Run, proved: Measurement, tries: Sequence[Measurement]
) -> None:
    """Keep a proved connection, if it is sound and no weaker than the pair's earlier `tries`."""
    conditions = rig.plan.conditions
    traces, rotation = _resolved(proved, conditions)
    found = [evidence.path_finding(traces, conditions)]
    if forced_verdict(filter(None, found)) or forced_verdict(
        evidence.rotation_findings(traces, rotation, conditions)
    ):
        return
    least = (_size(_resolved(each, conditions)[1]) * to_amplitude(_LOOSENED_DB) for each in tries)
    if all(_size(rotation) >= each for each in least):
        shelf.add(rig, run, swing.proof_of(traces, rotation))


def _resolved(measured: Measurement, conditions: Conditions) -> tuple[PairTraces, Rotation]:
    traces = in_band_traces(measured.traces, conditions)[0]
    return traces, resolve_rotation(traces, conditions)


def _size(rotation: Rotation) -> float:
    return float(rotation.largest.mean())
