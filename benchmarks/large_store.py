"""Looking runs up in a store of 100,000, against one of 1,000.

python -m benchmarks.large_store [RUNS]

The rows are inserted in bulk with their seals. They have no traces, which no listing reads.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import circiso
from circiso.store.store import Store
from tests.store.filling import fill
from tests.store.lots import quick_specs

SHOWN = 100


def least_s(work, stores):
    """Processor time for each store, taken in turns."""
    times = {store: [] for store in stores}
    for _ in range(9):
        for store in stores:
            started = time.process_time()
            work(store)
            times[store].append(time.process_time() - started)
    return [min(each) for each in times.values()]


def main(count):
    with tempfile.TemporaryDirectory() as scratch:
        sample = quick_specs(Path(scratch)).measure()[0]
        paths = [Path(scratch, f"{size}.db") for size in (1000, count)]
        for path in paths:
            fill(path, sample, int(path.stem))
        jobs = {
            "results --serial": lambda s: circiso.results(store=s.name, serial="SN-000500"),
            "results --lot": lambda s: circiso.results(store=s.name, lot="L5"),
        }
        for part in ("", "SN", "000500", "-0005", "SN-00", "none"):
            jobs[f"search “{part}”"] = lambda s, p=part: s.summaries(serial_contains=p, last=SHOWN)
        with Store(paths[0]) as small, Store(paths[1]) as large:
            for name, work in jobs.items():
                few_s, many_s = least_s(work, (small, large))
                print(f"{name}: {few_s * 1e3:.1f} ms, {many_s * 1e3:.1f} ms, {many_s / few_s:.2f}")
        for path in paths if hasattr(os, "wait4") else ():
            command = [sys.executable, "-m", "circiso", "results", "--json", "--store", path]
            used = os.wait4(subprocess.Popen(command, stdout=subprocess.DEVNULL).pid, 0)[2]
            seconds = used.ru_utime + used.ru_stime
            print(f"results, {path.stem} runs: {seconds:.1f} s, {used.ru_maxrss / 1024:.0f} MB")


if __name__ == "__main__":
    main(int([*sys.argv, 100_000][1]))
