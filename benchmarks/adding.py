"""Adding 20 saved files to a large lot, against adding them to a small one.

python -m benchmarks.adding [DEVICES]
"""

import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import circiso
from circiso.app.analysis.analyze import AnalyzeOptions, analyze_files
from circiso.store.store import Store
from tests.store.lots import saved_device

OPTIONS = {"load_vswr": 1.04, "lot": "L"}


def seconds(folder, devices):
    """For new files, and for the same files again."""
    store = folder / f"{devices}.db"
    options = AnalyzeOptions(limit=20, **OPTIONS)
    (run,) = analyze_files([saved_device(folder / "sample.s3p", 23, 0)], options)
    with Store(store) as opened:
        for number in range(devices):
            opened.add(replace(run, id=f"run{number}", serial=f"A{number:05d}"))
    for number in range(1, 21):
        saved_device(folder / "new" / f"B{number:05d}.s3p", 23, number)
    found = []
    for _ in range(2):
        began = time.process_time()
        circiso.analyze(folder / "new", limit_db=20, store=store, **OPTIONS)
        found.append(time.process_time() - began)
    return found


if __name__ == "__main__":
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 10_000
    with tempfile.TemporaryDirectory() as scratch:
        _, small, large = (seconds(Path(scratch), devices) for devices in (1, 200, count))
    print(f"A lot of {count} against one of 200: {large[0] / small[0]:.2f} times the time")
    print(f"The same files again: {large[1] / large[0]:.2f} of the first time")
