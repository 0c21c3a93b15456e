"""The sections of a lot's report on each quantity's margins and on the causes of failure."""

from collections import Counter
from collections.abc import Sequence
from functools import partial

from circiso.core.statistics import Index
from circiso.core.text import Text, frequency_text, msg
from circiso.record.lot import LotRecord, conducts
from circiso.record.rows import line_name, quantity_title
from circiso.record.run import Run
from circiso.record.spread import Spread
from circiso.reports.layout import Block, Heading, Note, Picture, Table, Words
from circiso.reports.lots import charts
from circiso.reports.wording import ABSENT, Wording, each_once

# With fewer devices the interval of an index is about a third of its value to either side.
_ENOUGH_DEVICES = 25
_MOST_NAMED = 30


def named(serials: Sequence[str]) -> Text | str:
    """The first of them, and how many more there are."""
    shown, rest = ", ".join(serials[:_MOST_NAMED]), len(serials) - _MOST_NAMED
    return msg("{serials} and {count} more", serials=shown, count=rest) if rest > 0 else shown


def margins_section(lot: LotRecord, say: Wording) -> list[Block]:
    """A row of figures and a pair of charts for each quantity."""
    if not lot.spreads:
        return []
    heading = Heading(say(msg("Margin to the limit")))
    notes = [msg("A device's margin in a quantity is that of its worst line in its first run.")]
    if backwards := [each.serial for each in lot.devices if conducts(each.first)]:
        text = msg(
            "Runs in which a device conducted, as if connected backwards, are left out: {serials}.",
            serials=named(backwards),
        )
        notes.append(text)
    spreads = [each for each in lot.spreads if each.capability is not None]
    if not spreads:
        notes.append(msg("Statistics need at least two devices."))
        return [heading, Note(" ".join(say.all(*notes)))]
    notes.append(
        msg(
            "Cpk rests on the moving range and Ppk on the standard deviation; both assume a "
            "stable process and a normal law."
        )
    )
    notes.append(msg("They are one-sided, with their 95 % confidence intervals in brackets."))
    if min(len(each.by_serial) for each in spreads) < _ENOUGH_DEVICES:
        notes.append(msg("With fewer than {count} devices they are rough.", count=_ENOUGH_DEVICES))
    beyond = [
        msg("{quantity}, beyond the control limits: {serials}.", quantity=s.title, serials=named(b))
        for s in spreads
        if (b := _beyond_control(s))
    ]
    if beyond:
        notes += [msg("Points beyond the control limits put that stability in doubt."), *beyond]
    headers = say.all(
        msg("Quantity"),
        msg("Mean"),
        msg("Standard deviation"),
        msg("Least and greatest"),
        msg("Control limits"),
    )
    rows = [_figures(each, say) for each in spreads]
    return [
        heading,
        Table([*headers, "Cpk", "Ppk"], rows, [3.2, 1.6, 2.2, 2.8, 2.8, 2.6, 2.6], small=True),
        Note(" ".join(say.all(*notes))),
        *(Picture(partial(charts.spread_charts, lot, each, say)) for each in spreads),
    ]


def _beyond_control(spread: Spread) -> list[str]:
    assert spread.capability is not None
    beyond = spread.capability.beyond_control(spread.margins)
    return [serial for serial, is_beyond in zip(spread.by_serial, beyond, strict=True) if is_beyond]


def _figures(spread: Spread, say: Wording) -> list[Words]:
    found, margins = spread.capability, spread.margins
    assert found is not None
    spec = ".2f" if found.deviation_db >= 0.1 else ".3f"

    def span(*values: float) -> str:
        return " … ".join(say.number(value, spec) for value in values)

    return [
        say(quantity_title(spread.quantity)),
        span(found.mean_db),
        span(found.deviation_db),
        span(margins.min(), margins.max()),
        span(found.lower_control_db, found.upper_control_db),
        _index(found.cpk, say),
        _index(found.ppk, say),
    ]


def _index(index: Index | None, say: Wording) -> str:
    if index is None:
        return ABSENT
    value, low, high = (say.number(each, ".2f") for each in (index.value, index.low, index.high))
    return f"{value}\n({low} … {high})"


def failures_section(lot: LotRecord, setups: Sequence[Run], say: Wording) -> list[Block]:
    """The Pareto chart, and each line that failed with the frequencies at which it did."""
    if not lot.causes:
        return []
    by_line: dict[str, list[float]] = {}
    for each in lot.failures:
        by_line.setdefault(say(line_name(each)), []).append(each.worst.frequency_hz)
    rows = []
    for name, at_hz in sorted(by_line.items(), key=lambda item: -len(item[1])):
        commonest_hz, count = Counter(at_hz).most_common(1)[0]
        span = each_once((say(frequency_text(end)) for end in (min(at_hz), max(at_hz))), " – ")
        rows.append([name, str(len(at_hz)), span, f"{say(frequency_text(commonest_hz))} ({count})"])
    headers = say.all(
        msg("Quantity"),
        msg("Number of failures"),
        msg("Worst points"),
        msg("Most often at (times)"),
    )
    blocks: list[Block] = [
        Heading(say(msg("Causes of failure in the first runs"))),
        Picture(partial(charts.pareto_chart, lot, say)),
    ]
    if rows:
        ends_hz = [end for run in setups for end in run.conditions.band_hz or ()]
        ends_hz += [each for at_hz in by_line.values() for each in at_hz]
        band_hz = min(ends_hz), max(ends_hz)
        blocks.append(Table(headers, rows, [6, 3.5, 4.5, 4], small=True))
        blocks.append(Picture(partial(charts.failure_chart, lot, band_hz, say)))
    return blocks
