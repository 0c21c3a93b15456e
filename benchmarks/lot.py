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
from tests.support import write_specs


def reading():
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    peak_mb = peak / (1e6 if sys.platform == "darwin" else 1e3)
    return time.perf_counter(), time.process_time(), time.thread_time(), peak_mb


def main(devices="1000"):
    count = int(devices)
    window, readings = count // 10, []

    def observe(event):
        if isinstance(event, RunFinished):
            readings.append(reading())

    with tempfile.TemporaryDirectory() as folder:
        specs = write_specs(Path(folder), {"points": 201, "positions": 8})
        order = LotOrder([f"{number:05d}" for number in range(count)])
        setup = specs.setup()
        readings.append(reading())
        record, stopped = measure_lot(setup, order, Shift(lot="L"), specs.store, None, observe)
        end, stored_bytes = reading(), specs.store.stat().st_size
    assert stopped is None
    assert len(record.devices) == count
    wall_s, cpu_s = end[0] - readings[0][0], end[1] - readings[0][1]
    print(f"{count / wall_s:.1f} devices a second ({count / cpu_s:.1f} a second of CPU)")
    rows = []
    # The first device also pays for making the store and for imports.
    for last in (window + 1, count):
        before, after = readings[last - window], readings[last]
        row = [1e3 * (after[at] - before[at]) / window for at in range(3)]
        rows.append([*row, end[3] if last == count else after[3]])
        print(
            f"  devices {last - window + 1} to {last}: {row[0]:.0f} ms each, CPU {row[1]:.0f} ms "
            f"({row[2]:.0f} ms without the simulators), peak memory {rows[-1][3]:.0f} MB"
        )
    wall, cpu, _, memory = (late / early for early, late in zip(*rows, strict=True))
    print(f"  last to first: time {wall:.2f}, CPU {cpu:.2f}, memory {memory:.2f}")
    # A trend shows here as a steady rise, and a busy machine as scatter.
    tenths_ms = np.diff([each[1] for each in readings[::window]]) * 1e3 / window
    print("  CPU by tenths of the lot, ms a device:", *(f"{ms:.0f}" for ms in tenths_ms))
    print(f"  stored: {stored_bytes / count / 1e3:.0f} kB a device")


if __name__ == "__main__":
    main(*sys.argv[1:])
