"""Lots, their reports and folders of files, in processor time, with the last release beside them.

python -m benchmarks.speed [ROW[=DEVICES] ...] [--keep FOLDER]

The rows are lot, reports, memory, folder and adding. The large stores take most of the time, and
are made only once in a folder that is kept.
"""

import argparse
import shutil
import tempfile
import time
from pathlib import Path

import circiso
from benchmarks.release import RELEASE, programs
from tests.store.lots import saved_device
from tests.support import ORDINARY, write_specs

ANALYSIS = {"limit_db": 20, "load_vswr": 1.04}
COPIES = Path(__file__).with_name("copies.py")


def measured(program, folder, store, devices, points=201, bench=ORDINARY):
    specs = write_specs(folder, {"points": points, "positions": 8}, bench)
    serials = ["--lot", "M", "--serials", f"A0001..A{devices:04d}", "--json", "--store", store]
    return program.run(
        "lot", specs.procedure, "--bench", specs.bench, "--product", specs.product, *serials
    )


def copied(program, folder, devices, points):
    """A store whose lot L is copies of 15 measured runs, about half of them failures."""
    store = folder / f"{program.name}-{devices}-{points}.db"
    if not store.exists():
        bench = {"simulation": {"isolation": "21 dB", "imperfect": True}}
        measured(program, folder, unfinished := fresh(folder), 15, points, bench)
        program.python(COPIES, unfinished, devices)
        unfinished.rename(store)
    return store


def fresh(folder, name="scratch"):
    (store := folder / f"{name}.db").unlink(missing_ok=True)
    return store


def report(program, store, extension):
    out = store.with_suffix(f".{extension}")
    return program.run("report", "--lot", "L", "--store", store, "--lang", "ru", "--out", out)


def least_s(both, work):
    """Each program's best of five, in turns, since a shared machine's own speed drifts."""
    tries = [[work(program).cpu_s for program in both] for _ in range(5)]
    return map(min, zip(*tries, strict=True))


def lot(folder, devices=100):
    """By method 2 with 201 points and 8 positions, on instant simulators in the same process."""
    both = programs(folder)
    old_s, new_s = least_s(both, lambda p: measured(p, folder, fresh(folder, p.name), devices))
    old_kb, new_kb = ((folder / f"{each.name}.db").stat().st_size / devices / 1e3 for each in both)
    print(f"A lot of {devices}: {new_s:.1f} s, {new_s / old_s:.2f} of {RELEASE}'s {old_s:.1f} s")
    print(f"Stored for a device: {new_kb:.0f} kB, against {old_kb:.0f} kB")


def reports(folder, devices=1000):
    stores = {program: copied(program, folder, devices, 201) for program in programs(folder)}
    for extension in ("pdf", "xlsx"):
        old_s, new_s = least_s(stores, lambda p, kind=extension: report(p, stores[p], kind))
        print(
            f"The {extension} of {devices}: {new_s:.1f} s, "
            f"{new_s / old_s:.2f} of {RELEASE}'s {old_s:.1f} s"
        )


def memory(folder, devices=10_000):
    """The runs have 21 points, since a report keeps no traces."""
    program = programs(folder)[1]
    used = report(program, copied(program, folder, devices, 21), "pdf")
    print(f"The pdf of {devices}: {used.peak_mb:.0f} MB at most, {used.cpu_s:.0f} s")


def saved(folder, letter, devices):
    """A three-port file for each, with noise of its own."""
    own = folder / f"{letter}{devices}"
    for number in range(devices):
        if not (path := own / f"{letter}{number:05d}.s3p").exists():
            saved_device(path, 23, [ord(letter), number])
    return own


def analysed_s(files, store, name="L"):
    began = time.process_time()
    circiso.analyze(files, lot=name, store=store, **ANALYSIS)
    return time.process_time() - began


def folder_of_files(folder, devices=10_000):
    analysed_s(saved(folder, "B", 20), fresh(folder))  # the imports are not counted
    few_s = analysed_s(saved(folder, "A", devices // 10), fresh(folder))
    files, store = saved(folder, "A", devices), fresh(folder)
    first_s, again_s = (analysed_s(files, store) for _ in range(2))
    print(f"{devices} files: {first_s:.1f} s, {first_s / few_s:.1f} times a tenth of them")
    print(f"The same folder again: {again_s / first_s:.2f} of the first time")


def adding(folder, devices=10_000):
    """The best of three, in turns."""
    program, stores, tries = programs(folder)[1], [], []
    for count in (200, devices):
        if not (store := folder / f"files-{count}.db").exists():
            analysed_s(saved(folder, "A", 15), unfinished := fresh(folder), "M")
            program.python(COPIES, unfinished, count)
            unfinished.rename(store)
        stores.append(shutil.copy(store, folder / f"scratch-{count}.db"))
    for letter in "BCD":
        tries.append([analysed_s(saved(folder, letter, 20), store) for store in stores])
    small_s, large_s = map(min, zip(*tries, strict=True))
    print(f"20 files into a lot of {devices}: {large_s / small_s:.2f} times that into one of 200")


ROWS = {
    "lot": lot,
    "reports": reports,
    "memory": memory,
    "folder": folder_of_files,
    "adding": adding,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="*", default=ROWS)
    parser.add_argument("--keep", type=Path)
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        (work := (given.keep or Path(scratch)).absolute()).mkdir(parents=True, exist_ok=True)
        for name, *size in (row.split("=") for row in given.rows):
            ROWS[name](work, *map(int, size))
