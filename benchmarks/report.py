"""The reports of a lot of 1,000 devices, each from a cold start of the program.

python -m benchmarks.report [DEVICES]

The lot is copies of a few measured runs (method 2, 201 points, 8 positions), about half of them
failures, under their own serials. The yardstick is the same program listing that lot.
"""

import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

from circiso.app.station import open_station
from circiso.engine.session import Shift
from circiso.record.run import new_run_id
from circiso.specs.setup import load_setup
from circiso.store.store import Store

MEASURED = 15
TARGET_S = 10.0


def fill(location, devices):
    setup = load_setup("method2", "sim-vector", "x-band")
    simulation = setup.bench.simulation.model_copy(update={"isolation_db": 21.0, "imperfect": True})
    setup = replace(setup, bench=setup.bench.model_copy(update={"simulation": simulation}))
    with open_station(setup, None) as station, Store(location) as store:
        runs = [station.session.measure(f"M{n}", store, Shift()) for n in range(MEASURED)]
        for n in range(devices):
            store.add(replace(runs[n % MEASURED], id=new_run_id(), serial=f"Ц-{n:010d}", lot="L"))


def seconds(*arguments):
    start = time.perf_counter()
    command = [sys.executable, "-m", "circiso", *map(str, arguments)]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - start


def main():
    devices = int(sys.argv[1]) if len(sys.argv) > 1 else 1000
    with tempfile.TemporaryDirectory() as folder:
        location = Path(folder, "circiso.db")
        fill(location, devices)
        lot = ["--lot", "L", "--store", location, "--lang", "ru"]
        listing_s = seconds("results", "--json", *lot)
        print(f"{devices} devices; listing them takes {listing_s:.2f} s")
        for extension in ("pdf", "xlsx", "csv", "json"):
            out = Path(folder, f"lot.{extension}")
            took_s = seconds("report", "--out", out, *lot)
            print(
                f"{extension:5}{took_s:6.2f} s (target {TARGET_S:g} s)  "
                f"{took_s / listing_s:4.1f} listings  {out.stat().st_size / 1e6:5.2f} MB"
            )


if __name__ == "__main__":
    main()
