"""Any saved file as traces. Its content decides how it is read; its name gives only the ports."""

import re
from itertools import chain, groupby
from pathlib import Path

import numpy as np

from circiso.core.arrays import Complex
from circiso.core.findings import Finding, Severity
from circiso.core.text import Text, band_text, joined, msg, verbatim
from circiso.errors import InputError
from circiso.files import touchstone
from circiso.files.axis import unit_text
from circiso.files.blocks import Block, read_blocks
from circiso.files.cells import text_rows
from circiso.files.lines import MAX_BYTES
from circiso.files.tables import table_traces
from circiso.files.touchstone import Network, parse_touchstone
from circiso.files.trace import Source, TableHints, Trace
from circiso.files.workbook import is_workbook, sheet_rows
from circiso.specs.decoding import decode, read_bytes

SIMULATED = "SIMULATED: not a measurement of a real device."
_TOUCHSTONE = re.compile(
    r"^[ \t]*(?:\[version\]|#[ \t]*[kmg]?hz[ \t]+[szyhg][ \t]+(?:ri|ma|db)\b)", re.I | re.M
)


class NoDataError(InputError):
    """A file that holds no table of numbers at all, such as a note in a folder of traces."""


def read_source(path: Path, name: str, hints: TableHints) -> Source:
    """`name` is what the record will call the file."""
    data = read_bytes(path, MAX_BYTES)
    if is_workbook(data, path):
        return _table(_sheet_blocks(data, path), path, name, "xlsx", hints)
    text, encoding = decode(data, str(path))
    del data
    encoding = encoding.upper().removesuffix("-SIG").replace("CP", "cp")
    if touchstone.SUFFIX.search(path.name) or _TOUCHSTONE.search(text, 0, 20_000):
        return _network(parse_touchstone(text, path), path, name, encoding)
    return _table(read_blocks(text_rows(text, path), path), path, name, encoding, hints)


def _summary(name: str, parts: list[Text], traces: list[Trace]) -> Text:
    frequency_hz = traces[0].frequency_hz
    span = msg(
        "points: {count}, {band}",
        count=len(frequency_hz),
        band=band_text(float(frequency_hz[0]), float(frequency_hz[-1])),
    )
    return Text("{file}: {words}.", {"file": name, "words": joined([*parts, span], "; ")})


def _sheet_blocks(data: bytes, path: Path) -> list[Block]:
    blocks = []
    for sheet, rows in groupby(sheet_rows(data, path), key=lambda row: row[0]):
        cells = ((n, ["" if v is None else str(v) for v in values]) for _, n, values in rows)
        # A sheet may be named after its pair.
        blocks += read_blocks(chain([(0, [sheet])], cells), f"{path} [{sheet}]")
    return blocks


def _table(blocks: list[Block], path: Path, name: str, encoding: str, hints: TableHints) -> Source:
    if not blocks:
        text = msg(
            "{file}: there is no table of frequencies and readings in it.",
            file=path,
        )
        raise NoDataError(text)
    layout, traces = table_traces(blocks, hints)
    if not traces:
        titles = "; ".join(each.title for each in blocks[0].columns[:10])
        text = msg(
            "{file}: no column holds attenuation or an S-parameter. The columns are: {titles}.",
            file=path,
            titles=titles,
        )
        raise InputError(text)
    return Source(name, _summary(name, [layout, verbatim(encoding)], traces), tuple(traces))


def _network(network: Network, path: Path, name: str, encoding: str) -> Source:
    header, s = network.header, network.s
    comma = "," if header.ports > 9 else ""
    traces = [
        Trace(
            str(path),
            f"S{target + 1}{comma}{source + 1}",
            network.frequency_hz,
            _without_zeros_in_db(s[:, target, source], header.form),
            (source + 1, target + 1),
        )
        for target in range(header.ports)
        for source in range(header.ports)
    ]
    ohms = "/".join(f"{ohm:g}" for ohm in header.reference_ohm)
    kind = msg(
        "Touchstone {version}, {ports}-port, {form}, frequency in {unit}, {ohms} Ω",
        version=header.version,
        ports=header.ports,
        form=header.form,
        unit=unit_text(header.scale),
        ohms=ohms,
    )
    parts = [kind, verbatim(encoding)] + [msg("noise data left out")] * bool(header.noise_points)
    findings = []
    if set(header.reference_ohm) != {50.0}:
        text = msg(
            "{file} is referred to {ohms} Ω, not 50 Ω. Its values are used as they are: make "
            "sure that this is the impedance of the device's line.",
            file=name,
            ohms=ohms,
        )
        findings.append(Finding("reference_impedance", "", Severity.WARNING, text))
    if _order_in_doubt(network):
        text = msg(
            "{file} leaves the order of S21 and S12 in doubt. S21 was taken to come first, as "
            "Touchstone has it; if it does not, give --ports 2-1.",
            file=name,
        )
        findings.append(Finding("order_assumed", "", Severity.WARNING, text))
    summary, simulated = _summary(name, parts, traces), SIMULATED in header.comments
    return Source(name, summary, tuple(traces), tuple(findings), network, simulated)


def _without_zeros_in_db(wave: Complex, form: str) -> Complex:
    """0 dB at 0° throughout is a column of zeros, not a perfect through."""
    return np.zeros_like(wave) if form == "DB" and (wave == 1.0).all() else wave


def _order_in_doubt(network: Network) -> bool:
    header, s = network.header, network.s
    if header.ports != 2 or header.two_port_order or np.allclose(s[:, 0, 1], s[:, 1, 0]):
        return False
    titles = (re.findall(r"S(\d\d)", line[:1000], re.IGNORECASE) for line in header.comments)
    swapped = any(list(dict.fromkeys(names)) == ["11", "12", "21", "22"] for names in titles)
    return swapped or header.version != "1"
