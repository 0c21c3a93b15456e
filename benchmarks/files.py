"""Reading saved files: growth of time and memory with size, and how soon a limit refuses.

`python -m benchmarks.files [--quick]`. It fails if either grows faster than the file does.
"""

import io
import sys
import tempfile
import time
import tracemalloc
import zipfile
from pathlib import Path

import numpy as np
import xlsxwriter

from circiso.app.analysis.analyze import AnalyzeOptions, analyze_files
from circiso.errors import InputError
from circiso.files import lines
from circiso.specs.loading import load
from circiso.specs.product import Product

# Cost per point at the largest size over that at the smallest.
MOST_GROWTH = 1.5


def numbers(points, columns):
    readings = np.random.default_rng(1).uniform(-30.0, -25.0, (points, columns))
    return np.column_stack([np.linspace(8e9, 12e9, points), readings])


def four_ports(path, points):
    row = "%.9E" + "\n".join([" %.9E" * 8] * 4)
    np.savetxt(path, numbers(points, 32), row, header="Hz S DB R 50")


def trace_export(path, points):
    header = "BEGIN CH1_DATA\nFreq(Hz),S12(DB),S12(DEG),S21(DB),S21(DEG)"
    np.savetxt(path, numbers(points, 4), "%.9E", ",", header=header, footer="END", comments="")


def typed_table(path, points):
    rows = (f"{hz / 1e6:.4f};{db:.2f}".replace(".", ",") for hz, db in numbers(points, 1).tolist())
    path.write_text("Частота, МГц;S12, дБ\n" + "\n".join(rows), encoding="cp1251")


def workbook(path, points):
    with xlsxwriter.Workbook(path, {"constant_memory": True}) as book:
        sheet = book.add_worksheet()
        for index, row in enumerate([["f, Hz", "S12, dB"], *numbers(points, 1).tolist()]):
            sheet.write_row(index, 0, row)


def parts(points):
    table = numbers(points, 2)
    table[:, 1:] /= 1000.0
    return table


def citi(path, points):
    with path.open("w") as file:
        file.write(f"CITIFILE A.01.00\nVAR FREQ MAG {points}\nDATA S[1,2] RI\n")
        table = parts(points)
        np.savetxt(file, table[:, 0], header="VAR_LIST_BEGIN", footer="VAR_LIST_END", comments="")
        np.savetxt(file, table[:, 1:], "%.9E", ",", header="BEGIN", footer="END", comments="")


def mdif(path, points):
    header = "BEGIN SP\n% freq(real) S[1,2](complex)"
    np.savetxt(path, parts(points), "%.9E", header=header, footer="END", comments="")


def qucs(path, points):
    with path.open("w") as file:
        file.write(f"<Qucs Dataset 0.0.19>\n<indep frequency {points}>\n")
        table = parts(points)
        np.savetxt(file, table[:, 0], footer="</indep>\n<dep S[1,2] frequency>", comments="")
        np.savetxt(file, -table[:, 1:], "%+.9e+j%.9e", footer="</dep>", comments="")


def anritsu(path, points):
    table = np.column_stack([np.arange(points) + 1, numbers(points, 1)])
    header = "MS46522B\n!PARAMETER:,S12\nPNT,FREQ1.HZ,LOGMAG1"
    np.savetxt(path, table, "%d,%.9E,%.9E", header=header, comments="")


def analyze(path):
    return analyze_files([path], AnalyzeOptions(load_vswr=1.04, trace="S12"))


def cost(path, points, repeats):
    """Seconds of this process's own time, and the most bytes held."""
    start = time.process_time()
    for _ in range(repeats):
        (run,) = analyze(path)
    seconds = (time.process_time() - start) / repeats
    assert len(run.pairs[0].frequency_hz) == points
    tracemalloc.start()
    analyze(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return seconds, peak


def growth(folder, sizes):
    print(f"{'format':<14}{'points':>9}{'file, MB':>10}{'time, s':>9}{'memory, MB':>12}")
    linear = True
    kinds = {".s4p": four_ports, ".csv": trace_export, ".txt": typed_table, ".xlsx": workbook}
    kinds |= {".cti": citi, ".mdf": mdif, ".dat": qucs, ".prn": anritsu}
    for suffix, write in kinds.items():
        path, per_point = folder / f"file{suffix}", []
        write(path, 11)
        analyze(path)  # imports are not the file's cost
        for points in sizes:
            write(path, points)
            # Equal work at each size, so that the machine's ups and downs weigh alike.
            seconds, peak = cost(path, points, round(sizes[-1] / points))
            per_point.append(np.array([seconds, peak]) / points)
            size = f"{points:>9}{path.stat().st_size / 1e6:>10.1f}"
            print(f"{write.__name__:<14}{size}{seconds:>9.2f}{peak / 1e6:>12.0f}", flush=True)
        in_time, in_memory = per_point[-1] / per_point[0]
        print(
            f"{'':<14}per point, largest over smallest: time {in_time:.2f}, memory {in_memory:.2f}"
        )
        linear &= max(in_time, in_memory) <= MOST_GROWTH
    return linear


def lot_growth(folder, sizes):
    """A table with a row for each device."""
    per_device = []
    for devices in sizes:
        rows = (
            f"{n:05d};" + ";".join(f"{-db:.2f}" for db in row)
            for n, row in enumerate(numbers(devices, 3)[:, 1:])
        )
        text = "Isolation\nSerial;9 GHz;10 GHz;11 GHz\n" + "\n".join(rows)
        (folder / "lot.csv").write_text(text)
        start = time.process_time()
        assert len(analyze(folder / "lot.csv")) == devices
        per_device.append((time.process_time() - start) / devices)
    ratio = per_device[-1] / per_device[0]
    print(f"lot across    per device, {sizes[-1]} over {sizes[0]}: time {ratio:.2f}")
    return ratio <= MOST_GROWTH


def oversized(folder):
    """The name of a file for each limit."""
    with (folder / "large.s4p").open("wb") as file:
        file.truncate(lines.MAX_BYTES + 1)
    (folder / "long.csv").write_bytes(b"1;2\n" * (lines.MAX_LINES + 1))
    (folder / "wide.s2p").write_bytes(b"# Hz S RI\n" + b"1 " * 10_000_000)
    (folder / "words.csv").write_bytes(b"f, GHz;dB\n" + b"word;1;2\n" * 1_000_000)
    workbook(folder / "small.xlsx", 3)
    bomb = io.BytesIO((folder / "small.xlsx").read_bytes())
    with (
        zipfile.ZipFile(bomb, "a", zipfile.ZIP_DEFLATED) as archive,
        archive.open("xl/worksheets/sheet2.xml", "w") as part,
    ):
        for _ in range(200):
            part.write(b" " * 1_000_000)
    (folder / "bomb.xlsx").write_bytes(bomb.getvalue())
    levels = (f"k{n}: &k{n} [{', '.join([f'*k{n - 1}'] * 9)}]" for n in range(1, 12))
    (folder / "aliases.yaml").write_text("k0: &k0 [a]\n" + "\n".join(levels))
    (folder / "deep.yaml").write_text("a: " + "[" * 900_000)
    (folder / "long.yaml").write_text("a: [" + "1, " * 300_000 + "]")
    return {
        "a file over 1 GB": "large.s4p",
        "over 10,000,000 lines": "long.csv",
        "a line of 20 MB": "wide.s2p",
        "1,000,000 rows of words": "words.csv",
        "an xlsx that unpacks to 200 MB": "bomb.xlsx",
        "YAML aliases for 9^11 values": "aliases.yaml",
        "YAML nested 900,000 deep": "deep.yaml",
        "YAML with 300,000 values": "long.yaml",
    }


def refusals(folder):
    print(f"\n{'refused':<34}{'time, s':>9}")
    for what, name in oversized(folder).items():
        start = time.process_time()
        try:
            load(Product, folder / name) if name.endswith(".yaml") else analyze(folder / name)
        except InputError:
            print(f"{what:<34}{time.process_time() - start:>9.3f}")
        else:
            raise SystemExit(f"{what} was not refused")


def main():
    sizes = (2_001, 20_001) if "--quick" in sys.argv else (25_001, 200_001, 400_001)
    with tempfile.TemporaryDirectory() as name:
        linear = growth(Path(name), sizes) & lot_growth(Path(name), (100, 1_000))
        refusals(Path(name))
    return 0 if linear else 1


if __name__ == "__main__":
    sys.exit(main())
