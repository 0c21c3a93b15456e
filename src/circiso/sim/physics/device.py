"""Devices as functions of frequency, and what a two-port analyser sees of them."""

from collections.abc import Callable

import numpy as np

from circiso.core.arrays import Complex, Real

# Frequencies to an array of S-matrices.
DeviceModel = Callable[[Real], Complex]

_TURN = np.exp(2j * np.pi / 3.0)
# The junction's in-phase and two rotating excitations.
_MODES = np.array([[1, 1, 1], [1, _TURN, _TURN**2], [1, _TURN**2, _TURN]]) / np.sqrt(3.0)


def tabulated(known_hz: Real, s: Complex) -> DeviceModel:
    """Linear between the points, and constant beyond them."""

    def at(frequency_hz: Real) -> Complex:
        columns = s.reshape(len(known_hz), -1).T
        rows = [np.interp(frequency_hz, known_hz, column) for column in columns]
        return np.stack(rows, axis=-1).reshape(-1, *s.shape[1:])

    return at


def y_junction(
    band_hz: tuple[float, float],
    isolation_db: float,
    chance: np.random.Generator,
    loss_db: float = 0.25,
) -> DeviceModel:
    """A passive junction that circulates 1→2→3→1, with this isolation at the band's edges.

    Its three modes reflect 120° apart at mid-band and drift from that towards the edges.
    """
    leakage = min(10.0 ** (-isolation_db / 20.0), 0.5)
    centre_hz, half_hz = (band_hz[0] + band_hz[1]) / 2.0, (band_hz[1] - band_hz[0]) / 2.0
    tuning, bend = chance.normal(0.0, 0.04), chance.normal(0.0, 0.1)
    delay_s = chance.uniform(0.03e-9, 0.2e-9, 3)
    # A small lossless coupling makes the three arms unlike.
    coupling = chance.normal(0.0, 0.02 * leakage, (3, 3, 2)) @ np.array([1.0, 1j])
    angles, vectors = np.linalg.eigh(coupling + coupling.conj().T)
    asymmetry = vectors * np.exp(1j * angles) @ vectors.conj().T

    def at(frequency_hz: Real) -> Complex:
        detuning = (frequency_hz - centre_hz) / half_hz - tuning
        drift = 3.0 * leakage * np.stack([detuning, bend * detuning**2, 0.0 * detuning], axis=-1)
        reflections = np.array([1.0, _TURN**2, _TURN]) * np.exp(1j * drift)
        junction = (_MODES * reflections[:, None, :]) @ _MODES.conj().T @ asymmetry
        arms = np.exp(-2j * np.pi * frequency_hz[:, None] * delay_s)
        return np.asarray(
            10.0 ** (-loss_db / 20.0) * junction * arms[:, :, None] * arms[:, None, :]
        )

    return at


def with_vswr(device: DeviceModel, band_hz: tuple[float, float], vswr: float) -> DeviceModel:
    """With its ports' reflections scaled to reach this VSWR, and every transmission as it was.

    It stays passive only while its loss can hide the difference.
    """
    most = np.abs(device(np.array(band_hz)).diagonal(axis1=1, axis2=2)).max()
    scale = (vswr - 1.0) / (vswr + 1.0) / most

    def at(frequency_hz: Real) -> Complex:
        s = device(frequency_hz)
        return np.asarray(s * np.where(np.eye(s.shape[1]), scale, 1.0))

    return at


def isolator(junction: DeviceModel) -> DeviceModel:
    """A junction with a matched load built into port 3."""
    return lambda frequency_hz: junction(frequency_hz)[:, :2, :2]


def four_port(one: DeviceModel, other: DeviceModel, circulation: tuple[int, ...]) -> DeviceModel:
    """Two junctions joined by their third ports."""
    order = np.argsort(circulation)

    def at(frequency_hz: Real) -> Complex:
        s = np.zeros((len(frequency_hz), 6, 6), dtype=complex)
        for junction, ports in ((one, np.array([0, 1, 4])), (other, np.array([2, 3, 5]))):
            s[:, ports[:, None], ports] = junction(frequency_hz)
        return closed(s, 4, np.array([[0.0, 1.0], [1.0, 0.0]]))[:, order[:, None], order]

    return at


def embedded(s: Complex, arms: Complex) -> Complex:
    """Behind a two-port on each port. `arms` is frequencies × ports × 2 × 2, port 2 inwards."""
    count = s.shape[1]
    whole, ports = np.zeros((len(s), 2 * count, 2 * count), dtype=complex), np.arange(count)
    for i, j in np.ndindex(2, 2):
        whole[:, ports + i * count, ports + j * count] = arms[:, :, i, j]
    return closed(whole, count, s)


def closed(s: Complex, kept: int, network: Complex | Real) -> Complex:
    """The first `kept` ports, with the others connected to this network."""
    loop = np.eye(s.shape[1] - kept) - s[:, kept:, kept:] @ network
    back = network @ np.linalg.solve(loop, s[:, kept:, :kept])
    return np.asarray(s[:, :kept, :kept] + s[:, :kept, kept:] @ back)


def reversed_device(device: DeviceModel) -> DeviceModel:
    """With its magnet turned over."""
    return lambda frequency_hz: device(frequency_hz).transpose(0, 2, 1)


def demagnetised(device: DeviceModel) -> DeviceModel:
    """Reciprocal: it splits the power and isolates nothing."""

    def at(frequency_hz: Real) -> Complex:
        s = device(frequency_hz)
        return (s + s.transpose(0, 2, 1)) / 2.0

    return at


def mismatched(s: Complex, gamma: Complex) -> Complex:
    """With what leaves each port sent back into it by these reflections."""
    loop = np.eye(s.shape[1]) - s * gamma[..., None, :]
    if s.shape[1] != 2:
        return np.asarray(np.linalg.solve(loop, s))
    # By Cramer's rule, which for so small a matrix takes a third of the time.
    a, b, c, d = loop.reshape(-1, 4).T[..., None]
    rows = d * s[:, 0] - b * s[:, 1], a * s[:, 1] - c * s[:, 0]
    return np.asarray(np.stack(rows, axis=1) / (a * d - b * c)[..., None])


def terminated(s: Complex, source: int, target: int, *gammas: Complex) -> Complex:
    """The 2×2 matrices of ports `source` and `target` with these Γ on the others: exact."""
    ends = [source - 1, target - 1]
    order = np.array(ends + [port for port in range(s.shape[1]) if port not in ends])
    s = s[:, order[:, None], order]
    for gamma in gammas[: s.shape[1] - 2]:
        loop = gamma / (1.0 - s[:, -1, -1] * gamma)
        s = s[:, :-1, :-1] + s[:, :-1, -1:] * s[:, -1:, :-1] * loop[:, None, None]
    return s
