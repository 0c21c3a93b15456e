"""Small, quick lots for tests."""

from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest

from circiso.app.station import open_station
from circiso.engine.events import PairDone, ignore
from circiso.engine.lots.session import LotSession
from circiso.engine.session import Shift
from circiso.files.formats.touchstone import touchstone_bytes
from circiso.store.store import Store
from tests.support import cli, merged, write_specs

ODD_SERIALS = ["0012", "12", "Ц-7/б", "=1+1", "../x", "-x", "#panic()", "a'; DROP TABLE runs;--"]


def quick_specs(folder, *faults, isolation_db=26, bench=None, product=None):
    """Method 1 against a limit of 20 dB. A fault is a kind and the serial that it strikes."""
    simulation = {
        "isolation": f"{isolation_db} dB",
        "spread": "0 dB",
        "faults": [{"kind": kind, "serial": serial} for kind, serial in faults],
    }
    bench = merged({"simulation": simulation}, bench)
    return write_specs(folder, {"method": 1, "points": 11}, bench, product)


def saved_device(path, isolation_db, seed=None):
    """A circulator's three-port file over the X band. With a seed it has an analyser's noise."""
    frequency_hz = np.linspace(8.5e9, 11.5e9, 31)
    s = np.full((31, 3, 3), 0.05, dtype=complex)
    for port in range(3):
        s[:, (port + 1) % 3, port] = 0.97
        s[:, port, (port + 1) % 3] = 10 ** (-(isolation_db + port / 4) / 20)
    if seed is not None:
        s += np.random.default_rng(seed).normal(0.0, 1e-4, (31, 3, 6)).view(complex)
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(touchstone_bytes(frequency_hz, s, []))
    return path


def lot_cli(specs, serials, *options, typed=None):
    arguments = ["--lot", "L", "--serials", serials, "--json", *options]
    return cli("lot", *specs.arguments, *arguments, typed=typed)


def verdicts(document):
    return [(run["serial"], run["verdict"]) for run in document["runs"]]


@contextmanager
def opened_lot(specs, reference=None, observe=ignore, name="L", operator=None):
    """The lot, its store and the simulated world."""
    with open_station(specs.setup(), None, observe) as station, Store(specs.store) as store:
        lot = LotSession(station.session, store, Shift(operator, lot=name), reference)
        yield lot, store, station.simulator.world


def interrupt(specs, serials, after_pairs, reference=None, name="L", **options):
    """Run a lot and press Ctrl-C once this many pairs are stored."""
    done = []

    def observe(event):
        if isinstance(event, PairDone):
            done.append(event)
            if len(done) == after_pairs:
                raise KeyboardInterrupt

    with (
        opened_lot(specs, reference, observe, name) as (lot, _, _),
        pytest.raises(KeyboardInterrupt),
    ):
        lot.run(serials, **options)
