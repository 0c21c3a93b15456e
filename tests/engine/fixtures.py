"""Two-ports that stand for a fixture's arms, and their files."""

import numpy as np
import skrf

from circiso.files.formats.touchstone import touchstone_bytes

FREQUENCY_HZ = np.linspace(8.5e9, 11.5e9, 41)


def network(s, frequency_hz=FREQUENCY_HZ):
    return skrf.Network(f=frequency_hz, f_unit="Hz", s=s)


def arm(port, gamma=0.15, gain=0.95, frequency_hz=FREQUENCY_HZ):
    """A step between two lossy lines."""
    outer, inner = (np.exp(-2j * np.pi * frequency_hz * ns * 1e-9) for ns in (0.1 * port, 0.07))
    through = gain * np.sqrt(1 - gamma**2) * outer * inner
    s = [[gamma * gain * outer**2, through], [through, -gamma * gain * inner**2]]
    return network(np.transpose(s, (2, 0, 1)), frequency_hz)


def save(path, own):
    path.write_bytes(touchstone_bytes(own.f, own.s, []))
    return path


def fixture(folder, ports, **shape):
    """Writes its files, and gives its section of the bench file."""
    files = {k: save(folder / f"arm{k}.s2p", arm(k, **shape)).name for k in range(1, ports + 1)}
    return {"fixture": {"ports": files}}
