"""A small circulator, and its traces saved in the ways that analysers and people save them."""

import codecs

import numpy as np
import xlsxwriter

from circiso.app.analysis.analyze import AnalyzeOptions, analyze_files

GHZ = np.linspace(8.5, 11.5, 13)
# Isolation of 2→1, 3→2 and 1→3, each worst at a band edge.
ISOLATION_DB = {
    pair: floor_db + 4.0 * np.sin(np.linspace(0.0, 3.0, len(GHZ)))
    for pair, floor_db in (((2, 1), 25.0), ((3, 2), 26.0), ((1, 3), 27.0))
}
GAMMA = 0.08 / 2.08
CUTOFF_HZ = 299_792_458.0 / (2 * 0.023)

SAVED_AS = {
    "utf-8": lambda text: text.encode(),
    "bom": lambda text: codecs.BOM_UTF8 + text.encode(),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16-be": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-le"),
    "cp1251": lambda text: text.encode("cp1251"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "no last newline": lambda text: text.rstrip("\n").encode(),
    "empty rows": lambda text: ("\n" + text.replace("\n", "\n\n")).encode(),
    "title": lambda text: ("Циркулятор ФЦВ, проверка 17\n\n" + text).encode(),
}


def circulator(worse_db=0.0):
    """S-matrices that circulate 1→2→3→1."""
    s = np.zeros((len(GHZ), 3, 3), dtype=complex)
    for (source, target), isolation_db in ISOLATION_DB.items():
        turn = np.exp(1j * (source + GHZ))
        s[:, target - 1, source - 1] = 10 ** (-(isolation_db - worse_db) / 20) * turn
        s[:, source - 1, target - 1] = 0.97 * turn**2
        s[:, source - 1, source - 1] = 0.05 / turn
    return s


def two_port(s, first, second):
    ports = [first - 1, second - 1]
    return s[:, ports][:, :, ports]


def loaded(s, source, target, position_mm, gamma=GAMMA):
    """The two-port from `source` to `target`, with a sliding load in 23×10 on the free port."""
    wavelength_mm = 299_792_458e3 / np.sqrt((GHZ * 1e9) ** 2 - CUTOFF_HZ**2)
    load = gamma * np.exp(-4j * np.pi * position_mm / wavelength_mm)
    k = 5 - source - target
    echo = s[:, :, k, None] * s[:, None, k, :] * (load / (1 - s[:, k, k] * load))[:, None, None]
    return two_port(s + echo, source, target)


def write_network(path, s, ghz=GHZ):
    """Touchstone 1, written here and not by the code under test."""
    path.parent.mkdir(parents=True, exist_ok=True)
    flat = (s.transpose(0, 2, 1) if s.shape[1] == 2 else s).reshape(len(s), -1)
    rows = (
        f"{f:.9g} " + " ".join(f"{z.real:.12g} {z.imag:.12g}" for z in row)
        for f, row in zip(ghz, flat, strict=True)
    )
    path.write_text("# GHz S RI R 50\n" + "\n".join(rows) + "\n")
    return path


def write_text(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")
    return path


def write_workbook(path, sheets):
    """A cell is a value, or a value with its number format."""
    with xlsxwriter.Workbook(path, {"strings_to_formulas": False}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for r, row in enumerate(rows):
                for c, cell in enumerate(row):
                    value, layout = cell if isinstance(cell, tuple) else (cell, "General")
                    if value is not None:
                        sheet.write(r, c, value, book.add_format({"num_format": layout}))
    return path


def analyzed(*files, **options):
    """The one device's run."""
    (run,) = analyze_files(files, AnalyzeOptions(**{"load_vswr": 1.04} | options))
    return run


def isolation(run):
    return {(p.pair.source, p.pair.target): p.value.round(6).tolist() for p in run.pairs}


def expected(*pairs):
    return {pair: ISOLATION_DB[pair].round(6).tolist() for pair in pairs or ISOLATION_DB}
