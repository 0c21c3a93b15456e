"""The bench time of isolation, loss and VSWR together, against isolation alone.

python -m benchmarks.datasheet_time
"""

import tempfile
from pathlib import Path

from benchmarks.real_time import circiso_s
from tests.support import GOOD_ANALYSER, write_specs

LIMITS = [{"quantity": "insertion_loss", "max": 0.5}, {"quantity": "vswr", "max": 1.25}]


def device_s(method, limits):
    simulation = {"imperfect": True, "realtime": True, "sweep_time": "0.3 s"}
    bench = {"analyser": GOOD_ANALYSER, "simulation": simulation}
    with tempfile.TemporaryDirectory() as folder:
        specs = write_specs(
            Path(folder), {"method": method, "points": 201}, bench, {"limits": limits}
        )
        took_s, run = circiso_s(specs)
    assert (run.verdict, len(run.lines)) == ("pass", 3 + 3 * len(limits))
    return took_s


if __name__ == "__main__":
    for method, tries in ((1, 5), (2, 1)):
        alone_s, all_s = (
            min(device_s(method, each) for _ in range(tries)) for each in ([], LIMITS)
        )
        print(f"Method {method}: {alone_s:.2f} s alone, {all_s:.2f} s, {all_s / alone_s:.3f} times")
