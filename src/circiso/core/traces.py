"""Raw data of one port pair, as instruments and files deliver it."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from circiso.core.arrays import Complex, Real, Wave, real
from circiso.core.findings import Finding
from circiso.core.text import msg, verbatim


@dataclass(frozen=True)
class Pair:
    """Power goes in at `source` and is read at `target`. `state` is a controlled device's,
    and `temperature_c` the set point of the chamber."""

    source: int
    target: int
    state: str | None = None
    temperature_c: float | None = None

    @property
    def load(self) -> int | None:
        """The free port of a three-port; None if these are not two of its ports."""
        ports = {self.source, self.target}
        return 6 - self.source - self.target if len(ports & {1, 2, 3}) == 2 else None

    @property
    def is_reflection(self) -> bool:
        return self.source == self.target

    @property
    def label(self) -> str:
        arrow = str(self.source) if self.is_reflection else f"{self.source}→{self.target}"
        details = [] if self.state is None else [self.state]
        if (value := self.temperature_c) is not None:
            details.append(f"{value:+g} °C".replace("-", "−") if value else "0 °C")
        return f"{arrow} ({', '.join(details)})" if details else arrow

    @property
    def setting(self) -> tuple[str | None, float | None]:
        """What the three pairs of one three-port have in common."""
        return self.state, self.temperature_c

    @property
    def opposite(self) -> "Pair":
        """The same two ports, the other way."""
        return replace(self, source=self.target, target=self.source)

    def at(self, temperature_c: float | None) -> "Pair":
        return replace(self, temperature_c=temperature_c)

    def about(self, findings: Iterable[Finding]) -> list[Finding]:
        """The findings, each said of this pair or port."""
        label = verbatim(self.label)
        if self.is_reflection:
            return [
                replace(f, text=msg("Port {pair}: {text}", pair=label, text=f.text))
                for f in findings
            ]
        return [
            replace(f, text=msg("Pair {pair}: {text}", pair=label, text=f.text)) for f in findings
        ]


@dataclass(frozen=True, eq=False)
class ProvedLoad:
    """The most that the sliding load's rotating Γ can be, by `count` proved connections.

    `line` is where their magnitudes lie, in the form of `checks.likeness`, and `loss_db` is what
    their shorts read.
    """

    frequency_hz: Real
    gamma: Real
    count: int
    line: Real | None = None
    loss_db: float = 0.0

    def at(self, frequency_hz: Real) -> Real:
        return real(np.interp(frequency_hz, self.frequency_hz, self.gamma))


@dataclass(frozen=True, eq=False)
class PairTraces:
    """Linear waves, complex or magnitudes. The last axis is frequency, which ascends.

    `transmission` has one row for method 1 and one per position for method 2, or the two rows
    α_min and α_max when `extremes` is set. `forward` holds sweeps from `target` to `source`.
    `through` and `floor` are a scalar bench's readings of a through and of no signal, in the
    unit of `transmission`. `reflection` has the rows S11 and S22 of the two-port measurement.
    `shorted` is the magnitude that was read with a short on the free port. `conducting` is
    the forward path as read in a connection of its own, which says nothing of this one's joints.
    A row of `reflection` that is zero throughout was not measured. `proved_load` is what the
    bench knew of its load when the pair was measured.

    A pair that is derived from one connection has as its `transmission` the reflection that moves
    with its leakage. `direct` then holds the readings of the `direct_pair`, whose free port had
    the load, and `forward` is that pair's too.
    """

    pair: Pair
    frequency_hz: Real
    transmission: Wave
    position_mm: Real | None = None
    forward: Wave | None = None
    reflection: Complex | None = None
    through: Real | None = None
    floor: Real | None = None
    extremes: bool = False
    shorted: Real | None = None
    direct_pair: Pair | None = None
    direct: Complex | None = None
    conducting: Wave | None = None
    proved_load: ProvedLoad | None = None

    @property
    def is_complex(self) -> bool:
        return bool(np.iscomplexobj(self.transmission))

    def at_device(self, points: slice, adapter_loss_db: float) -> "PairTraces":
        """These points, relative to the through and with formula (1) applied."""
        gain = 10.0 ** (adapter_loss_db / 20.0)
        scale = gain if self.through is None else gain / self.through[points]
        return replace(
            self,
            frequency_hz=self.frequency_hz[points],
            transmission=self.transmission[:, points] * scale,
            forward=None if self.forward is None else self.forward[:, points] * scale,
            reflection=None if self.reflection is None else self.reflection[:, points],
            floor=None if self.floor is None else self.floor[points] * scale,
            shorted=None if self.shorted is None else self.shorted[points] * scale,
            direct=None if self.direct is None else self.direct[:, points] * scale,
            conducting=None if self.conducting is None else self.conducting[points] * scale,
            through=None,
        )
