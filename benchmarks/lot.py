"""A lot on instant simulated instruments: method 2, 201 points, 8 positions.

python -m benchmarks.lot [DEVICES]

The simulators run in this process, so the times and the memory include theirs. Linux or macOS.
"""

import resource
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from circiso.app.lot import LotOrder, measure_lot
from circiso.engine.events import RunFinished
from circiso.engine.session import Shift
from tests.support import ORDINARY, write_specs


def peak_mb():
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (1e6 if sys.platform == "darwin" else 1e3)


def yardstick_s():
    """Fixed work, timed after each device: a shared machine's own speed drifts."""
    started = time.perf_counter()
    sorted(f"{number * 0.37:.6E}" for number in range(4000))
    return time.perf_counter() - started


def main(devices="1000"):
    count, rows = int(devices), []

    def observe(event):
        nonlocal started
        if isinstance(event, RunFinished):
            rows.append((time.perf_counter() - started, yardstick_s(), peak_mb()))
            started = time.perf_counter()

    with tempfile.TemporaryDirectory() as folder:
        specs = write_specs(Path(folder), {"points": 201, "positions": 8}, ORDINARY)
        order = LotOrder([f"{number:05d}" for number in range(count)])
        started = time.perf_counter()
        record, stopped = measure_lot(
            specs.setup(), order, Shift(lot="L"), specs.store, None, observe
        )
        closing_s, stored_bytes = time.perf_counter() - started, specs.store.stat().st_size
    assert stopped is None
    assert len(record.devices) == count
    device_s, fixed_s, memory_mb = (np.array_split(column, 10) for column in np.array(rows).T)
    print(f"{count / (sum(map(sum, device_s)) + closing_s):.1f} devices a second")
    relative = [np.median(each / fixed) for each, fixed in zip(device_s, fixed_s, strict=True)]
    print("By tenths of the lot:")
    print("  ms a device:        ", *(f"{1e3 * each.mean():5.0f}" for each in device_s))
    print("  yardsticks a device:", *(f"{each:5.1f}" for each in relative))
    print("  peak memory, MB:    ", *(f"{each[-1]:5.0f}" for each in memory_mb))
    print(
        f"Last tenth to first: time {device_s[-1].mean() / device_s[0].mean():.2f}, against the "
        f"yardstick {relative[-1] / relative[0]:.2f}, memory {peak_mb() / memory_mb[0][-1]:.2f}"
    )
    print(f"Stored: {stored_bytes / count / 1e3:.0f} kB a device")


if __name__ == "__main__":
    main(*sys.argv[1:])
