"""Seeded mutation of every kind of file that is read, under a cap on memory.

`python -m benchmarks.fuzz [SECONDS [PARSER...]]` gives each parser that much processor time, in a
process of its own. It fails on any traceback, hang or exhaustion of memory, and keeps the file.
"""

import io
import random
import re
import signal
import sys
import tempfile
import time
import traceback
import warnings
import zipfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from circiso.app.analysis.analyze import AnalyzeOptions, analyze_files
from circiso.errors import CircisoError
from circiso.files.serials import read_serials
from circiso.specs import loading
from circiso.specs.bench import Bench
from circiso.specs.product import Product
from circiso.studies.tables.reader import read_study
from tests.files.exports import EXPORTS, SWEPT
from tests.files.plant_tables import TABLES
from tests.files.samples import write_workbook
from tests.files.test_serials import LISTS
from tests.files.test_study_table import LAYOUTS as STUDIES
from tests.files.test_tables import LAYOUTS
from tests.files.test_touchstone import V1, V2

MEMORY_BYTES = 2_000_000_000
# Of the process's own time, for one small file.
SLOW_S = 3.0
PIECES = [
    *"\n;,\t \"-#[(!%<0", "\0", "e9", "e999", "nan", "inf", "1e308", "-0", "9" * 400, "°C", "№",
    "²", "٣", "ГГц", "END", " " * 3000, "1 " * 1000, ";" * 3000, "(" * 500, "а" * 3000,
]  # fmt: skip
PARSERS = (
    "touchstone", "table", "xlsx", "makers", "citi", "mdif", "qucs", "serials", "study", "yaml",
)  # fmt: skip


def samples(parser, folder):
    """The name and content of each sound file that mutation starts from."""
    tables = [*LAYOUTS.values(), *(text for text, _ in TABLES.values())]
    if parser == "xlsx":
        rows = [[line.split(";") for line in text.splitlines()] for text in tables[::4]]
        books = (write_workbook(folder / "a.xlsx", {"+25": a, "B": rows[0]}) for a in rows)
        return [("a.xlsx", book.read_bytes()) for book in books]
    exports = [*EXPORTS.items(), *SWEPT.items()]
    specs = [
        (f"{m.__name__}.yaml", p) for m in (Bench, Product) for p in loading.bundled(m).values()
    ]
    texts = {
        "touchstone": [("a.s2p", V1), ("a.ts", V2 + V1.partition("50\n")[2])],
        "table": [("a.csv", text) for text in tables],
        "makers": [each for each in exports if each[0].endswith(".csv")],
        "citi": [each for each in exports if ".c" in each[0] and ".csv" not in each[0]],
        "mdif": [each for each in exports if ".md" in each[0]],
        "qucs": [each for each in exports if ".dat" in each[0]],
        "serials": [("list.csv", text) for text in LISTS.values()],
        "study": [
            ("a.csv", "".join(";".join(map(str, row)) + "\n" for row in rows))
            for rows in STUDIES.values()
        ],
        "yaml": [(name, path.read_text(encoding="utf-8")) for name, path in specs],
    }
    return [(name, text.encode()) for name, text in texts[parser]]


def mutated(data, donor, chance):
    """Bytes, words or lines are dropped, repeated, or replaced by those of another file."""
    for _ in range(chance.choice([1, 1, 2, 3, 6])):
        unit = chance.choice([rb"(?s).", rb"[^\s;,<>]+|[\s;,<>]", rb"[^\n]*\n?"])
        parts, others = re.findall(unit, data) or [b""], re.findall(unit, donor)
        at = chance.randrange(len(parts))
        piece = chance.choice(
            [b"", parts[at] * 2, chance.choice(others), chance.choice(others), chance.choice(parts),
             chance.choice(PIECES).encode(), chance.choice(PIECES).encode(), chance.randbytes(1)]
        )  # fmt: skip
        parts[at : at + chance.choice([0, 1, 1, 1, 1, 3, 10**6])] = [piece]
        data = b"".join(parts)
    return data


def repacked(book, chance):
    packed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(book)) as old, zipfile.ZipFile(packed, "w") as new:
        names = old.namelist()
        chosen = chance.choice([n for n in names if re.search("sheet|Strings|styles|workbook", n)])
        for name in names:
            part = old.read(name)
            if name == chosen and chance.random() < 0.6:
                # The XML stays sound, so that the damage reaches the table.
                found = chance.choice(list(re.finditer(rb'(?<=>)[^<]+|(?<==")[^"]*', part)))
                part = (
                    part[: found.start()]
                    + mutated(found[0], b"1 2-1 A9 s", chance)
                    + part[found.end() :]
                )
            elif name == chosen:
                part = mutated(part, part, chance)
            new.writestr(name, part)
    return packed.getvalue()


def read(parser, path, chance):
    if parser == "serials":
        read_serials(path)
    elif parser == "study":
        read_study(path)
    elif parser == "yaml":
        loading.load(Bench if path.stem == "Bench" else Product, path)
    else:
        options = chance.choice([{}, {}, {"trace": "S21"}, {"trace": "2"}, {"unit": "GHz"}])
        analyze_files([path], AnalyzeOptions(load_vswr=1.04, limit=20, **options))


def fuzz(parser, folder, seconds=None, rounds=None):
    """The count of files tried and refused, and each kind of failure with a file that shows it."""
    chance, sound = random.Random(parser), samples(parser, folder)
    tried, refused, failures, end = 0, 0, {}, time.process_time() + (seconds or 0.0)
    while tried < rounds if rounds else time.process_time() < end:
        name, data = chance.choice(sound)
        inside = parser == "xlsx" and chance.random() < 0.9
        data = repacked(data, chance) if inside else mutated(data, chance.choice(sound)[1], chance)
        (folder / name).write_bytes(data)
        if seconds and sys.platform != "win32":
            signal.setitimer(signal.ITIMER_PROF, SLOW_S)
        tried += 1
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("error", RuntimeWarning)
                read(parser, folder / name, chance)
        except CircisoError:
            refused += 1
        except (Exception, SlowError):
            failures.setdefault(
                "".join(traceback.format_exc().splitlines(True)[-4:-1]), (name, data)
            )
    return tried, refused, failures


class SlowError(BaseException):
    """Not an Exception, which the workbook's reader would turn into a refusal."""


def too_slow(*_):
    raise SlowError


def capped(parser, seconds):
    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (MEMORY_BYTES, MEMORY_BYTES))
        signal.signal(signal.SIGPROF, too_slow)
    with tempfile.TemporaryDirectory() as name:
        found = fuzz(parser, Path(name), seconds)
        if sys.platform != "win32":
            signal.setitimer(signal.ITIMER_PROF, 0.0)
        return *found, time.process_time()


def main():
    seconds, parsers = float(sys.argv[1]) if sys.argv[1:] else 600.0, sys.argv[2:] or PARSERS
    failed = False
    with ProcessPoolExecutor(max_tasks_per_child=1) as pool:
        results = pool.map(capped, parsers, [seconds] * len(parsers))
        for parser, (tried, refused, failures, own_s) in zip(parsers, results, strict=True):
            counts = f"{tried:>9} files{refused:>9} refused{len(failures):>4} failures"
            print(f"{parser:<12}{counts}{own_s:>6.0f} s of CPU", flush=True)
            for cause, (name, data) in failures.items():
                kept = Path(tempfile.mkdtemp(prefix="circiso-fuzz-")) / name
                kept.write_bytes(data)
                print(f"{kept}\n{cause}")
                failed = True
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
