"""Random tables of known readings: how many are read right, refused, or read wrong.

`python -m benchmarks.layouts [COUNT]`. It fails if any is read wrong.
"""

import csv
import random
import sys
import tempfile
from collections import Counter
from itertools import product
from pathlib import Path

import xlsxwriter

from circiso.app.analysis.analyze import AnalyzeOptions, analyze_files
from circiso.errors import InputError

GHZ = (8.5, 9.25, 10, 10.75, 11.5)
READINGS = ["Развязка, дБ", "Isolation (dB)", "Ослабление", "α, дБ", "Измеренная развязка", "ISO"]
PAIRS = ["{}-{}", "{}→{}", "плечо {} – плечо {}", "port {} to port {}", "{} – {}"]
TEMPERATURES = ["{:+d} °C", "при {:+d}°С", "T = {:d} °C", "{:d} C"]
SERIALS = ["Зав. № {}", "S/N {}", "№{}"]
HEADS = {
    "serial": ["Зав. №", "Serial", "S/N", "Заводской номер"],
    "pair": ["Плечи", "Pair", "Направление", "Ports"],
    "temperature": ["Температура, °C", "Temp (°C)", "t, °С"],
}
TITLES = ["Протокол № 17 от 01.02.2030", "Test report", "Циркулятор ФЦВ2-1", "Оператор 3", ""]
# What stands beside readings and is none, with the range of its numbers.
EXTRAS = {
    "Норма, дБ": (20, 20), "Required isolation": (25, 25), "Limit": (17, 17), "КСВН": (1.05, 1.3),
    "Return loss, dB": (12, 30), "Прямые потери, дБ": (0.2, 0.5), "Фаза, град": (5, 90),
    "Запас по развязке, дБ": (0, 9), "Влажность, %": (45, 60), "Погрешность, дБ": (3, 4),
}  # fmt: skip
UNKNOWN = ["После вибрации, дБ", "Повтор", "Run B", "Контроль ОТК"]


class Table:
    """Serials, pairs and temperatures each go to rows, columns, captions or sheets."""

    def __init__(self, seed):
        self.chance = chance = random.Random(seed)
        self.is_book, self.across = chance.random() < 0.3, chance.random() < 0.5
        self.values = {
            "serial": ["0101", "0102", "0103"][: chance.choice([0, 2, 3])],
            "pair": [(2, 1), (3, 2), (1, 3)][: chance.choice([0, 3])],
            "temperature": [25, -60, 85][: chance.choice([0, 0, 2, 3])],
        }
        places = ["rows", "rows", "columns", "captions"] + ["sheets"] * self.is_book
        self.places = {name: chance.choice(places) for name, each in self.values.items() if each}
        self.spelling = {"serial": SERIALS, "pair": PAIRS, "temperature": TEMPERATURES}
        self.spelling = {name: chance.choice(each) for name, each in self.spelling.items()}
        self.heads = {name: chance.choice(each) for name, each in HEADS.items()}
        self.reading, self.merged = chance.choice(READINGS), chance.random() < 0.5
        self.extras = chance.sample(sorted(EXTRAS), chance.randint(0, 3))
        self.unknown = chance.choice(UNKNOWN) if chance.random() < 0.2 else None
        self.worst, self.lowest_unknown = {}, 99.0

    def at(self, place):
        names = [name for name, each in self.places.items() if each == place]
        return [dict(zip(names, v, strict=True)) for v in product(*map(self.values.get, names))]

    def words(self, marks, pair_word=""):
        return " ".join(
            pair_word + self.spelling[name].format(*value)
            if name == "pair"
            else self.spelling[name].format(value)
            for name, value in marks.items()
        )

    def number(self, title, marks):
        value = round(self.chance.uniform(*EXTRAS.get(title, (15.0, 35.0))), 2)
        if title == self.unknown:
            self.lowest_unknown = min(self.lowest_unknown, value)
        elif title not in EXTRAS:
            key = marks.get("serial", "a"), marks.get("pair", (2, 1))
            self.worst[key] = min(self.worst.get(key, 99.0), value)
        return value

    def block(self, outer):
        columns = [(f"{self.reading} {self.words(m)}".strip(), m) for m in self.at("columns")]
        for title in self.extras + [self.unknown] * bool(self.unknown):
            columns.insert(self.chance.randint(0, len(columns)), (title, {}))
        heads = [self.heads[name] for name in self.at("rows")[0]]
        if self.across:
            over = [cell for title, _ in columns for cell in [title] + [""] * (len(GHZ) - 1)]
            under = [f"{ghz * 1000:g} МГц" for ghz in GHZ] * len(columns)
            rows = [["№ п/п", *heads, *over], ["", *[""] * len(heads), *under]]
        else:
            rows = [["№ п/п", *heads, "Частота, ГГц", *(title for title, _ in columns)]]
        before = {}
        for count, (marks, ghz) in enumerate(product(self.at("rows"), [0] if self.across else GHZ)):
            labels = [
                "" if self.merged and before.get(name) == value else self.label(name, value)
                for name, value in marks.items()
            ]
            repeats, before = len(GHZ) if self.across else 1, marks
            numbers = [
                self.number(t, outer | marks | m) for t, m in columns for _ in range(repeats)
            ]
            rows.append([count + 1, *labels, *[ghz] * (not self.across), *numbers])
        return rows

    def label(self, name, value):
        return self.words({name: value}) if name == "pair" else str(value)

    def sheets(self):
        sheets = {}
        for of_sheet in self.at("sheets"):
            rows = [[title] for title in self.chance.sample(TITLES, self.chance.randint(0, 2))]
            for of_block in self.at("captions"):
                rows += [[self.words(of_block, "Пара ")], *self.block(of_sheet | of_block)]
            name = self.words(of_sheet, "Пара ").replace("S/N", "SN") or "Лист1"
            sheets[name] = rows + [["Измерил"]] * self.chance.randint(0, 1)
        return sheets

    def write(self, folder):
        sheets = self.sheets()
        if any(len(name) > 31 for name in sheets):
            return None
        if not self.is_book:
            separator, mark = self.chance.choice([(";", ","), (",", "."), ("\t", ",")])
            with (folder / "a.csv").open("w", encoding="utf-8", newline="") as file:
                csv.writer(file, delimiter=separator).writerows(
                    [str(c).replace(".", mark) if isinstance(c, float) else c for c in row]
                    for row in sheets["Лист1"]
                )
            return folder / "a.csv"
        with xlsxwriter.Workbook(folder / "a.xlsx", {"in_memory": True}) as book:
            for name, rows in (sheets | {"Заметки": [["Стенд 4"]]}).items():
                sheet = book.add_worksheet(name)
                for index, row in enumerate(rows):
                    sheet.write_row(index, 0, row)
        return folder / "a.xlsx"


def outcome(table, path):
    """A column under an unknown title may hold readings, so it must be named, or stop a pass."""
    try:
        runs = analyze_files([path], AnalyzeOptions(load_vswr=1.04, limit=20))
    except InputError as error:
        return (
            "refused"
            if table.unknown and table.unknown in str(error.text)
            else "refused needlessly"
        )
    found = {
        (run.serial, (pair.pair.source, pair.pair.target)): round(pair.worst.value, 2)
        for run in runs
        for pair in run.pairs
    }
    hidden = table.lowest_unknown < min(found.values()) - 0.06
    named = not table.unknown or any(table.unknown in f.message for r in runs for f in r.findings)
    return "right" if found == table.worst and named and not hidden else "wrong"


def campaign(folder, seeds):
    counts = Counter()
    for seed in seeds:
        table = Table(seed)
        if path := table.write(folder):
            counts[result := outcome(table, path)] += 1
            if result in ("wrong", "refused needlessly"):
                print(f"seed {seed}: {result}")
    return counts


def main():
    with tempfile.TemporaryDirectory() as name:
        counts = campaign(Path(name), range(int(sys.argv[1]) if sys.argv[1:] else 5_000))
    print(dict(counts))
    return 1 if counts["wrong"] else 0


if __name__ == "__main__":
    sys.exit(main())
