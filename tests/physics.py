"""An ordinary X-band bench and a device on it, as plain arrays.

It imports nothing of circiso, not even the simulator, so that it is a second opinion on both.
"""

from dataclasses import dataclass

import numpy as np

BAND_HZ = (8.5e9, 11.5e9)
PAIRS = ((2, 1), (3, 2), (1, 3))
LIGHT_MM_S = 2.99792458e11


def gamma_of(vswr):
    return (vswr - 1) / (vswr + 1)


def amplitude(loss_db):
    return 10 ** (-np.asarray(loss_db, dtype=float) / 20)


def decibels(wave):
    return -20 * np.log10(np.maximum(np.abs(wave), 1e-9))


@dataclass
class Model:
    """`kind` is vector, scalar or manual. The VSWRs are the true ones.

    `isolation_db` has each pair's lowest isolation. `depth_db` is how much deeper the middle of
    the band is. The analyser's error lies within `error` = (offset, slope).
    """

    seed: int
    kind: str
    isolation_db: tuple
    fixed_vswr: float = 1.04
    sliding_vswr: float = 1.08
    pad_vswr: float = 1.0
    depth_db: float = 20.0
    loss_db: float = 0.3
    error: tuple = (0.5, 0.05)
    flange: float = 0.004
    ripple_db: float = 0.5
    width: float = 1.01
    harmonic_db: float | None = 30.0
    mismatch: bool = True
    range_db: float = 60.0
    points: int = 41
    # With `datasheet` the forward paths and the ports are read too. The loss rises by `bow_db` to
    # the band's edges, and a calibration leaves up to `residual` of directivity and of each match.
    datasheet: bool = False
    bow_db: float = 0.0
    residual: float = 0.0099
    # Faults and oddities. `travel` maps where the short is told to be to where it is, in effect.
    joint_db: float = 0.0
    travel: object = None
    reconnects: bool = True
    alike: bool = False
    resonance: tuple | None = None
    # Two dips, and between them a peak about as high as the band's edges.
    equiripple: bool = False

    def __post_init__(self):
        self.chance = chance = np.random.default_rng([self.seed, 77])
        self.frequency_hz = np.linspace(*BAND_HZ, self.points)
        self.x = np.linspace(-1, 1, self.points)
        self.loads = [self.turning() for _ in range(3)]
        self.ripple = chance.uniform(20, 100), chance.random()
        self.source = 0.13 * (self.turning(1.5) + self.turning(1.5)) * self.mismatch
        self.detector = 0.07 * self.turning(1.5) * self.mismatch
        # Anywhere within its bounds: level across the band, or leaning from one value to another.
        ends = chance.uniform(-1, 1, 2)
        self.share = np.interp(self.x, [-1, 1], ends if chance.random() < 0.5 else ends[[0, 0]])
        first = self.arm()
        self.arms = [first] + [first if self.alike else self.arm() for _ in range(2)]

    def turning(self, most_ns=0.6):
        turns = self.chance.random() + self.frequency_hz * self.chance.uniform(0.1, most_ns) * 1e-9
        return np.exp(-2j * np.pi * turns)

    def arm(self):
        """The shape of a pair's leakage, the phase of its transfer, and its ports' reflections."""
        floor = amplitude(self.depth_db)
        off = self.chance.uniform(-0.15, 0.15)
        curve = (1.95 + off) * self.x**2 - 1 if self.equiripple else self.x - off
        shape = np.sqrt(1 - floor**2) * curve + 1j * floor
        return shape / np.abs(shape).max() * self.turning(0.3), *(self.turning() for _ in range(4))

    def leakage(self, index):
        wave = self.arms[index][0] * amplitude(self.isolation_db[index])
        if self.resonance is not None:
            centre_hz, width_hz, level_db = self.resonance
            detuning = (self.frequency_hz - centre_hz) / width_hz
            wave = wave + amplitude(level_db) / (1 + 2j * detuning)
        return wave

    def forward(self, index):
        return amplitude(self.loss_db + self.bow_db * self.x**2) * self.arms[index][1]

    def match(self, port):
        """As large as the leakage of the pair that the port feeds."""
        index = [source for source, _ in PAIRS].index(port)
        return np.abs(self.leakage(index)) * self.arms[index][2]

    def others(self, index, gamma):
        """The pair's forward path and its ports, as readings with the load Γ on the free port."""
        chance, leakage = self.chance, self.leakage(index)
        s11, s22, forward = *map(self.match, PAIRS[index]), self.forward(index)
        left = [self.residual * chance.random() ** 0.5 * self.turning() for _ in range(4)]
        joints = self.flange * chance.standard_normal((2, 2)) @ np.array([1, 1j]) / 2**0.5
        near, far = left[0] + joints[0], left[1] + joints[1]
        echo = leakage * forward * gamma * self.turning()
        ports = [
            own + joint + directivity + own**2 * here + leakage * forward * there + echo
            for own, joint, directivity, here, there in zip(
                (s11, s22), joints, left[2:], (near, far), (far, near), strict=True
            )
        ]
        if self.kind != "vector":
            near, far = self.detector, self.source
        loop = near * far
        path = (forward + leakage**2 * gamma) / (
            (1 - s11 * near) * (1 - s22 * far) - leakage * forward * loop
        )
        if self.kind == "vector":
            # A calibration's error has a phase as well, which turns slowly with frequency.
            rad = self.error[0] / 8.686 * chance.uniform(-1, 1) * self.turning().real
            return {
                "forward": self.read(path * np.exp(1j * rad))[None],
                "reflection": self.read(np.stack(ports)),
            }
        found = {"conducting": self.read(path * (1 - loop), digits=2)}
        if self.kind == "manual":
            found["reflection"] = self.read(np.stack([ports[0], 0 * ports[0]]), 2) * [[1], [0]] + 0j
        return found

    def sliding(self, position_mm):
        x_mm = np.asarray(position_mm, dtype=float)[:, None]
        x_mm = x_mm if self.travel is None else self.travel(x_mm)
        cutoff_hz = LIGHT_MM_S / (2 * 23.0 * self.width)
        beta = 2 * np.pi * np.sqrt(self.frequency_hz**2 - cutoff_hz**2) / LIGHT_MM_S
        period_mm, start = self.ripple
        size = amplitude(self.ripple_db * np.sin(2 * np.pi * (x_mm / period_mm + start)))
        rotating = gamma_of(self.sliding_vswr) * self.loads[1] * size * np.exp(-2j * beta * x_mm)
        return rotating + gamma_of(self.pad_vswr) * self.loads[2]

    def read(self, wave, digits=1):
        """With the analyser's error and noise."""
        offset_db, slope = self.error
        wave = wave * amplitude(self.share * (offset_db + slope * decibels(wave)))
        noise = self.chance.standard_normal((2, *wave.shape, 2)) @ np.array([1, 1j])
        if self.kind == "vector":
            return wave * (1 + 0.0023 * noise[0]) + 1e-5 * noise[1]
        if self.kind == "manual":
            return amplitude(np.minimum(decibels(wave), self.range_db).round(digits))
        power = np.abs(wave * (1 + 0.0023 * noise[0].real)) ** 2
        return np.sqrt(np.abs(power + amplitude(self.range_db) ** 2 * noise[1].real))

    def seen(self, index, gamma):
        """Of the pair's two-port with Γ on its free port: what the analyser reads both ways."""
        _, transfer, *matches = self.arms[index]
        leakage, through = self.leakage(index), amplitude(self.loss_db)
        s11, s22, s33 = (np.abs(leakage) * each for each in matches)
        joint = amplitude(self.joint_db)
        wave = joint * (leakage + through**2 * transfer * gamma / (1 - s33 * gamma))
        back = joint * through * transfer * np.ones_like(wave)
        if self.kind != "vector":
            loop = self.source * self.detector
            echo = (1 - s11 * self.source) * (1 - s22 * self.detector) - wave * back * loop
            harmonic = 0 if self.harmonic_db is None else joint * amplitude(self.harmonic_db)
            wave = np.hypot(np.abs(wave * (1 - loop) / echo), harmonic)
        return self.read(wave), self.read(back)

    def measure(self, position_mm=None, shorted=False):
        """For each pair, the arrays that its bench delivers. No positions means method 1."""
        found, flange = [], 0.0
        for number, pair in enumerate(PAIRS):
            index = number * self.reconnects
            if self.reconnects or not number:
                flange = self.flange * self.chance.standard_normal(2) @ np.array([1, 1j]) / 2**0.5
            if position_mm is None:
                gamma = gamma_of(self.fixed_vswr) * self.loads[0][None]
            else:
                gamma = self.sliding(position_mm)
            wave, back = self.seen(index, gamma + flange)
            arrays = {"transmission": wave}
            if self.kind == "vector":
                arrays["forward"] = back[[0, -1]]
            else:
                arrays["floor"] = np.full(self.points, amplitude(self.range_db))
            if self.kind == "manual" and position_mm is not None:
                arrays |= {"transmission": np.stack([wave.max(0), wave.min(0)]), "extremes": True}
            elif position_mm is not None:
                arrays["position_mm"] = np.array(position_mm)
            if self.datasheet:
                arrays |= self.others(index, gamma[0])
            if shorted:
                arrays["shorted"] = self.seen(index, -np.ones((1, 1)))[0][0]
            found.append((pair, arrays))
        return found
