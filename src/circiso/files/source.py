"""Any saved file as traces. Its content decides how it is read; its name gives only the ports."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from circiso.core.findings import Finding, Severity
from circiso.core.text import Text, band_text, joined, msg, verbatim
from circiso.errors import InputError
from circiso.files.analysers import is_one_path, with_correction
from circiso.files.axis import unit_text
from circiso.files.formats import citi, mdif, qucs, touchstone
from circiso.files.formats.touchstone import Network, parse_touchstone
from circiso.files.lines import MAX_BYTES
from circiso.files.tables.block import Page
from circiso.files.tables.blocks import read_blocks
from circiso.files.tables.kinds import kind_text
from circiso.files.tables.makers import maker_page
from circiso.files.tables.named import named_rows
from circiso.files.tables.reader import table_contents
from circiso.files.tables.sheets import Sheet, text_sheet, workbook_sheets
from circiso.files.tables.workbook import is_workbook
from circiso.files.trace import NAME_THE_COLUMNS, NOTHING, Contents, Source, TableHints, Trace
from circiso.specs.decoding import decode, encoding_problem, read_bytes

_DATASETS = ((citi.MARK, citi.read_citi), (qucs.MARK, qucs.read_qucs), (mdif.MARK, mdif.read_mdif))
_MAX_NAMED = 30
SIMULATED = "SIMULATED: not a measurement of a real device."
_TOUCHSTONE = re.compile(
    r"^[ \t]*(?:\[version\]|#[ \t]*[kmg]?hz[ \t]+[szyhg][ \t]+(?:ri|ma|db)\b)", re.I | re.M
)


class NoDataError(InputError):
    """A file that holds no table of numbers at all, such as a note in a folder of traces."""


# A sum of absurd numbers is infinite, and so is no reading.
@np.errstate(over="ignore")
def read_source(path: Path, name: str, hints: TableHints) -> Source:
    """`name` is what the record will call the file."""
    data = read_bytes(path, MAX_BYTES)
    if is_workbook(data, path):
        pages = [_page(sheet, hints) for sheet in workbook_sheets(data, path)]
        return _table(pages, path, name, "xlsx", hints)
    text, encoding = decode(data, str(path))
    del data
    encoding = encoding.upper().removesuffix("-SIG").replace("CP", "cp")
    source = _text_source(text, path, name, encoding, hints)
    return replace(source, traces=with_correction(source.traces, text))


def _text_source(text: str, path: Path, name: str, encoding: str, hints: TableHints) -> Source:
    for mark, read in _DATASETS:
        if mark.search(text, 0, 100_000):
            return replace(_source(read(text, str(path)), path, name, encoding), swept=True)
    if touchstone.SUFFIX.search(path.name) or _TOUCHSTONE.search(text, 0, 20_000):
        return _network(parse_touchstone(text, path), path, name, encoding)
    try:
        of_maker = None if hints.columns else maker_page(text, str(path))
        page = of_maker or _page(text_sheet(text, path), hints)
        return _table([page], path, name, encoding, hints)
    except InputError as error:
        # Titles in another code page are the likelier cause.
        if problem := encoding_problem(text, encoding, str(path)):
            raise type(error)(joined([problem, error.text])) from None
        raise


def _summary(name: str, parts: list[Text], traces: list[Trace]) -> Text:
    frequency_hz = min(traces, key=lambda trace: trace.is_unrecognised).frequency_hz
    span = msg(
        "points: {count}, {band}",
        count=len(frequency_hz),
        band=band_text(float(frequency_hz[0]), float(frequency_hz[-1])),
    )
    return Text("{file}: {words}.", {"file": name, "words": joined([*parts, span], "; ")})


def _page(sheet: Sheet, hints: TableHints) -> Page:
    rows = named_rows(sheet.rows, hints.columns, sheet.place) if hints.columns else sheet.rows
    page = read_blocks(rows, sheet.place)
    return replace(page, sheet=sheet.name, hidden=sheet.hidden, findings=sheet.findings)


def _table(pages: list[Page], path: Path, name: str, encoding: str, hints: TableHints) -> Source:
    if not any(page.blocks for page in pages):
        text = msg("{file}: there is no table of frequencies and readings in it.", file=path)
        raise NoDataError(text)
    try:
        contents = table_contents(pages, str(path), path.stem, hints)
    except InputError as error:
        if all(block.headed for page in pages for block in page.blocks):
            raise
        raise InputError(joined([error.text, NAME_THE_COLUMNS], " ")) from None
    if hints.columns:
        titles = "; ".join(title or "-" for title in hints.columns)
        contents.layout = msg("table with the columns named as “{titles}”", titles=titles)
    return _source(contents, path, name, encoding)


def _source(contents: Contents, path: Path, name: str, encoding: str) -> Source:
    named = [kind_text(*each) for each in list(contents.left_out.items())[:_MAX_NAMED]]
    left_out = joined(named + [verbatim("…")] * (len(contents.left_out) > _MAX_NAMED), "; ")
    if not contents.traces:
        text = msg(
            "{file}: no column holds attenuation or an S-parameter: {columns}.",
            file=path,
            columns=left_out if named else "—",
        )
        raise InputError(joined([text, NAME_THE_COLUMNS], " "))
    summary = _summary(name, [contents.layout, verbatim(encoding)], contents.traces)
    if named:
        summary = joined([summary, msg("Left out: {columns}.", columns=left_out)], " ")
    most_severe = sorted(contents.findings, key=lambda each: each.severity is not Severity.FAULT)
    return Source(name, summary, _without_copies(contents.traces), tuple(most_severe[:_MAX_NAMED]))


def _without_copies(traces: list[Trace]) -> tuple[Trace, ...]:
    """Some programs fill what they did not measure with a reflection that they did."""
    reflections = {
        trace.wave.tobytes(): trace
        for trace in traces
        if trace.is_reflection and (trace.wave != trace.wave[0]).any()
    }
    checked = []
    for trace in traces:
        original = None if trace.is_reflection else reflections.get(trace.wave.tobytes())
        if original is not None:
            problem = msg(
                "{file}: {trace} is a copy of the reflection {original}, digit for digit, so it "
                "was not measured.",
                file=trace.file,
                trace=trace.name,
                original=original.name,
            )
            trace = replace(trace, problem=problem)
        checked.append(trace)
    return tuple(checked)


def _network(network: Network, path: Path, name: str, encoding: str) -> Source:
    header, s = network.header, network.s
    # 0 dB at 0° throughout is a column of zeros, not a perfect through.
    s = np.where((s == 1.0).all(axis=0) & (header.form == "DB"), 0.0, s)
    one_path = is_one_path(s)
    meaningless = one_path and (np.abs(s[:, :, 1]) > NOTHING).any()
    if one_path:
        s[:, :, 1] = 0.0
    comma = "," if header.ports > 9 else ""
    traces = [
        Trace(
            str(path),
            f"S{target + 1}{comma}{source + 1}",
            network.frequency_hz,
            s[:, target, source],
            (source + 1, target + 1),
            one_path=one_path,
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
    if meaningless:
        parts.append(msg("S12 and S22 hold meaningless numbers and are left out"))
    findings = []
    if set(header.reference_ohm) != {50.0}:
        findings.append(Finding.of("reference_impedance", file=name, ohms=ohms))
    if _order_in_doubt(network):
        findings.append(Finding.of("order_assumed", file=name))
    summary, simulated = _summary(name, parts, traces), SIMULATED in header.comments
    return Source(name, summary, _without_copies(traces), tuple(findings), network, simulated, True)


def _order_in_doubt(network: Network) -> bool:
    header, s = network.header, network.s
    if header.ports != 2 or header.two_port_order or np.allclose(s[:, 0, 1], s[:, 1, 0]):
        return False
    titles = (re.findall(r"S(\d\d)", line[:1000], re.IGNORECASE) for line in header.comments)
    swapped = any(list(dict.fromkeys(names)) == ["11", "12", "21", "22"] for names in titles)
    return swapped or header.version != "1"
