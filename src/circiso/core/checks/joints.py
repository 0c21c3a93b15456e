"""How much the path to the device loses. A lossy joint reads as isolation, decibel for decibel."""

from dataclasses import dataclass, replace

import numpy as np

from circiso.core.arrays import SMALLEST_AMPLITUDE, Mask, Real, real, to_attenuation_db, to_vswr
from circiso.core.checks.evidence import DEAD_FORWARD_DB
from circiso.core.checks.likeness import most_loss_db, without_harmonics_db
from circiso.core.conditions import Conditions
from circiso.core.estimate import Judgement, Part
from circiso.core.estimators.fits import Rotation
from circiso.core.findings import Finding, Severity
from circiso.core.limits import ISOLATION, isolation_levels_db
from circiso.core.result import Verdict
from circiso.core.text import frequency_text
from circiso.core.traces import PairTraces

_NOTABLE_LOSS_DB = 0.3
# Of the swing, beyond the analyser's error: the load's change along its travel.
_SWING_RIPPLE_DB = 0.5


@dataclass(frozen=True, eq=False)
class PathLoss:
    """`seen_db` is the loss of the joints and the device together, of which the product allows
    the device `own_db`. The analyser may be off by `tolerance_db`.

    A loss that is not `direct` is the deficit of method 2's swing, which a load that is better
    than stated and a source's harmonics cause too.
    """

    seen_db: Real
    own_db: float
    tolerance_db: float
    direct: bool
    # Whether the device is held to a limit on this loss, and so fails or passes by its own reading.
    judged: bool = False
    # Of a deficit: the load that it is taken against, and where the stated load leaves it
    # unexplained. Against a proved load it is smaller, but there none of it is let through.
    load_vswr: float = 1.0
    suspect: Mask | None = None

    @property
    def excessive(self) -> Mask:
        return np.asarray(self.seen_db > self.own_db + self.tolerance_db)

    @property
    def unexplained(self) -> Mask:
        return self.excessive if self.suspect is None else self.suspect

    def part(self, seen_db: Real, unexplained: Mask, conditions: Conditions) -> Part:
        """Of the guard band, from the loss at some frequencies. What is unexplained counts."""
        seen_db = np.maximum(seen_db, 0.0)
        explained_db = np.maximum(seen_db - self.own_db, 0.0)
        if not self.direct:
            explained_db = seen_db if conditions.decision == "guarded" else 0.0 * seen_db
        plus_db = np.where(unexplained, seen_db, explained_db)
        return Part(
            "path_loss" if self.direct else "swing_deficit", 0.0 * seen_db, plus_db, unexplained
        )

    def explain(self, judgement: Judgement, conditions: Conditions) -> list[Finding]:
        """Only a loss that was measured directly shows the measurement itself to be unsound."""
        most_db, withheld = float(self.seen_db.max()), judgement.withheld
        if not self.direct:
            doubted = (
                judgement.verdict is Verdict.INDETERMINATE and conditions.decision == "guarded"
            )
            if "swing_deficit" in withheld:
                return [Finding.of("path_lossy.swing", deficit_db=most_db, vswr=self.load_vswr)]
            if self.excessive.any() or (doubted and most_db > self.own_db):
                return [Finding.of("loss_high.swing", deficit_db=most_db, vswr=self.load_vswr)]
            return []
        if "path_loss" in withheld:
            frequency, allowed_db = (
                frequency_text(withheld["path_loss"]),
                conditions.insertion_loss_db,
            )
            severity = Severity.WARNING if self.judged else None
            return [
                Finding.of(
                    "path_lossy.margin", severity, frequency=frequency, allowed_db=allowed_db
                )
            ]
        if self.judged or not self.unexplained.any() or most_db - self.own_db < _NOTABLE_LOSS_DB:
            return []
        return [Finding.of("loss_high.path", excess_db=min(most_db - self.own_db, DEAD_FORWARD_DB))]


def path_loss(
    traces: PairTraces, rotation: Rotation | None, conditions: Conditions
) -> PathLoss | None:
    """From the best evidence that the traces hold, or None if they hold none."""
    sources = conditions.sources

    def tolerance_db(level_db: float) -> float:
        return float(sources.analyser_error_db(level_db + sources.adapter_loss_db))

    limit_db = conditions.max_loss_db(traces.frequency_hz, traces.pair)
    own_db = float(np.nanmax(limit_db, initial=conditions.insertion_loss_db))
    if traces.forward is not None:
        seen_db = to_attenuation_db(np.abs(traces.forward).min(axis=0))
        fails = bool((seen_db > limit_db).any())
        return PathLoss(seen_db, own_db, tolerance_db(own_db), direct=True, judged=fails)
    # What comes back from a free port has passed through the device again.
    own_db *= conditions.topology.passes(traces.pair)
    if traces.shorted is not None:
        seen_db, judged = to_attenuation_db(traces.shorted), traces.conducting is not None
        return PathLoss(seen_db, own_db, tolerance_db(own_db), direct=True, judged=judged)
    if rotation is None or conditions.load_gamma <= 0.0:
        return None
    wave = load_wave(rotation)
    deficit_db = to_attenuation_db(wave / conditions.load_gamma)
    levels_db = isolation_levels_db(conditions.limits_of(ISOLATION, traces.pair))
    level_db = min(levels_db, default=float(to_attenuation_db(rotation.leakage.max())))
    stated = PathLoss(
        deficit_db, own_db, tolerance_db(level_db), direct=False, load_vswr=conditions.load_vswr
    )
    if (load := traces.proved_load) is None:
        return stated
    gamma = np.minimum(load.at(traces.frequency_hz), conditions.load_gamma)
    # What the proved connections lost too is the devices' own, and a short would resolve no less.
    added_db = most_loss_db(load, traces.frequency_hz, rotation.leakage, rotation.swing)
    added_db -= min(load.loss_db, own_db)
    added_db = added_db if added_db > tolerance_db(own_db) else 0.0
    # Behind sound joints the reading would be that much worse, but the harmonics are part of it.
    read_db = to_attenuation_db(rotation.leakage)
    least_db = without_harmonics_db(load, traces.frequency_hz, read_db - added_db)
    seen_db = np.minimum(to_attenuation_db(wave / gamma), np.maximum(read_db - least_db, 0.0))
    load_vswr = to_vswr(float(gamma.max()))
    return replace(stated, seen_db=seen_db, load_vswr=load_vswr, suspect=stated.excessive)


def connection_findings(
    traces: PairTraces, loss: PathLoss, rotation: Rotation | None, conditions: Conditions
) -> list[Finding]:
    """In one connection a joint spoils every pair, and no later connection would show it."""
    if loss.judged:
        return []
    ports = f"{traces.pair.source}, {traces.pair.target}"
    excess_db = float(np.median(loss.seen_db)) - loss.own_db
    lossy = excess_db > loss.tolerance_db
    if not lossy and rotation is not None and conditions.load_measured:
        # What comes back from the load has passed through the device twice.
        swing_db, stated_db = to_attenuation_db([np.median(rotation.swing), conditions.load_gamma])
        excess_db, ports = swing_db - stated_db - 2.0 * loss.own_db, str(traces.pair.load)
        lossy = excess_db > conditions.sources.analyser_error_db(stated_db) + _SWING_RIPPLE_DB
    return [Finding.of("path_lossy.connection", excess_db=excess_db, ports=ports)] if lossy else []


def unproven(traces: PairTraces, loss: PathLoss | None, conditions: Conditions) -> list[Finding]:
    """What a pass with no direct reading of the path's loss leaves open."""
    if loss is None and traces.floor is not None:
        return [Finding.of("joints_unproven.scalar")]
    if loss is not None and not loss.direct and conditions.decision == "simple":
        return [Finding.of("joints_unproven.swing", loss_db=loss.own_db + loss.tolerance_db - 0.5)]
    return []


def load_wave(rotation: Rotation) -> Real:
    """The load's wave at the detector, or a lower bound on it.

    Magnitudes give two waves, q and w, and do not say which is the load's. The smaller one, the
    swing, is always safe to take. A joint or the analyser's error scales both alike, so a wave
    that dips against the other is the device's, and there the rest of the band speaks for the
    load. With a deep dip, the mean power q² + w² + h and the product q·w, each at two
    frequencies, give w whatever the harmonics' power h.
    """
    leakage, swing = rotation.leakage, rotation.swing
    if rotation.centre is not None:
        return swing
    product, power = leakage * swing, leakage**2 + swing**2
    ratio = swing / np.maximum(leakage, SMALLEST_AMPLITUDE)
    top = product >= 0.7 * product.max()
    dip = product <= max(1.2 * product.min(), float(np.quantile(product, 0.05)))
    least, most = float(swing[top].mean()), float(leakage[dip].mean())
    # Noise alone makes dips too, so only what goes beyond it counts.
    noise = float((rotation.scatter * leakage).max())
    dipped = (ratio < ratio[top].mean()) & (product + noise < product[top].mean())
    # The analyser's error alone moves the product by less than three times over a band.
    deep = 3.0 * (product[dip].mean() + noise) < product[top].mean()
    if not deep or ratio[dip].mean() > 0.9 * ratio[top].mean():
        return real(np.where(dipped, np.maximum(swing, least), swing))
    rise = max(power[top].mean() - power[dip].mean(), SMALLEST_AMPLITUDE**2)
    wave = np.sqrt(((product[top] ** 2).mean() - (product[dip] ** 2).mean()) / rise)
    wave = max(min(wave, most), least)
    # Well above the dip the device's wave is surely the larger, so each point speaks for itself.
    return real(np.where(leakage > 2.0 * most, swing * wave / least, wave))
