"""The tables of a study's results, for its report, the terminal and the page."""

import re
from statistics import fmean, stdev

from circiso.core.text import Text, frequency_text, joined, msg, verbatim
from circiso.record.run import Run
from circiso.reports.layout import Conclusion, Note, Table, Toned, Words
from circiso.reports.wording import ABSENT, Wording, tone_of
from circiso.studies.outcome import Outcome
from circiso.studies.statistics.comparison import Comparison
from circiso.studies.statistics.gauge import GaugeRr, Repeatability
from circiso.studies.statistics.variance import Estimate
from circiso.studies.study import Study
from circiso.studies.words import cause_text, conclusion, error_text, headline

# ISO 5725: two readings differ by more than this many standard deviations in 1 case of 20.
_LIMIT_FACTOR = 2.8


def study_conclusion(outcome: Outcome, say: Wording) -> Conclusion:
    """The headline and its reasons."""
    title = Toned(say(headline(outcome)), tone_of(outcome.fit))
    lines = say.all(*conclusion(outcome))
    return Conclusion(title, [re.sub(r"(?<= )-(?=\d+[.,]\d\d )", "−", line) for line in lines])


def result_tables(outcome: Outcome, say: Wording) -> list[Table | Note]:
    """The figures that the conclusion rests on."""
    found = outcome.statistics
    if isinstance(found, GaugeRr):
        return _gauge(outcome, found, say)
    if isinstance(found, Repeatability):
        return _repeatability(outcome, found, say)
    return _comparison(outcome.study, found, say)


def _cells(say: Wording, estimate: Estimate, spec: str = ".3f") -> list[Words]:
    low, high = (say.number(end, spec) for end in (estimate.low, estimate.high))
    return [say.number(estimate.value, spec), f"{low} … {high}"]


def _estimates(say: Wording, rows: list[list[Words]], first: Text) -> Table:
    return Table(say.all(first, msg("Value, dB"), msg("95 % interval, dB")), rows, [9, 3, 5])


def _causes(outcome: Outcome, say: Wording) -> list[tuple[str, float]]:
    causes = outcome.scatter.causes if outcome.scatter else {}
    return [
        (say(msg("of it: {cause}", cause=cause_text(cause))), causes[cause])
        for cause in ("connection", "instrument")
        if cause in causes
    ]


def _repeatability(outcome: Outcome, found: Repeatability, say: Wording) -> list[Table | Note]:
    def bare(name: str, value_db: float) -> list[Words]:
        return [name, say.number(value_db, ".3f"), ABSENT]

    limit_db = _LIMIT_FACTOR * found.repeatability.value
    rows: list[list[Words]] = [
        [say(msg("Mean isolation")), *_cells(say, found.mean)],
        [say(msg("Repeatability, standard deviation")), *_cells(say, found.repeatability)],
        *(bare(*each) for each in _causes(outcome, say)),
        bare(say(msg("Repeatability limit, r")), limit_db),
        [say(msg("Drift from the first trial to the last")), *_cells(say, found.drift, "+.3f")],
    ]
    if found.bias is None or outcome.study.known_db is None:
        note = Note(
            say(msg("The device's true isolation was not given, so the bias is not known."))
        )
        return [_estimates(say, rows, msg("Quantity")), note]
    rows.append(bare(say(msg("Known isolation")), outcome.study.known_db))
    rows.append([say(msg("Bias")), *_cells(say, found.bias, "+.3f")])
    return [_estimates(say, rows, msg("Quantity"))]


def _gauge(outcome: Outcome, found: GaugeRr, say: Wording) -> list[Table | Note]:
    def row(name: Text | str, deviation: Estimate | float) -> list[Words]:
        value_db = deviation.value if isinstance(deviation, Estimate) else deviation
        cells: list[Words] = [say.number(value_db, ".3f"), ABSENT]
        share = 100.0 * (value_db / found.total_db) ** 2 if found.total_db else None
        return [
            say(name) if isinstance(name, Text) else name,
            *(_cells(say, deviation) if isinstance(deviation, Estimate) else cells),
            say.number(share, ".1f"),
        ]

    rows = [
        row(msg("Repeatability"), found.repeatability),
        *(row(*each) for each in _causes(outcome, say)),
        row(msg("Reproducibility"), found.reproducibility),
        row(msg("of it: {cause}", cause=msg("operator")), found.operator_db),
        row(msg("of it: {cause}", cause=msg("operator × device")), found.interaction_db),
        row(msg("Repeatability and reproducibility"), found.grr),
        row(msg("Between devices"), found.part),
        row(msg("Total variation"), found.total_db),
    ]
    headers = say.all(
        msg("Source of variation"),
        msg("Standard deviation, dB"),
        msg("95 % interval, dB"),
        msg("Share of variance, %"),
    )
    tables: list[Table | Note] = [Table(headers, rows, [7.5, 3, 4, 3])]
    if found.categories is not None:
        text = msg(
            "Distinct categories: {ndc} (interval: {low} to {high}); the bench's scatter is "
            "{share:.1f} % of the total. Both depend on how widely the chosen devices differ, "
            "and do not enter the conclusion.",
            ndc=found.ndc,
            low=max(int(found.categories.low), 1),
            high=max(int(found.categories.high), 1),
            share=100.0 * found.grr.value / found.total_db,
        )
        tables.append(Note(say(text)))
    offsets: list[list[Words]] = [
        [name, *_cells(say, offset, "+.3f")]
        for name, offset in zip(outcome.study.operators, found.offsets, strict=True)
    ]
    return [*tables, _estimates(say, offsets, msg("Operator's offset from the mean of all"))]


def anova_table(found: GaugeRr, pool_above: float, say: Wording) -> list[Table | Note]:
    """The analysis of variance, and whether the interaction was pooled."""
    names = {
        "part": msg("Between devices"),
        "operator": msg("Between operators"),
        "interaction": msg("Interaction"),
        "repeatability": msg("Repeatability"),
    }
    rows: list[list[Words]] = [
        [
            say(names[each.name]),
            str(each.freedom),
            say.number(each.squares, ".4f"),
            say.number(each.mean_square, ".5f"),
            say.number(each.f, ".2f"),
            say.number(each.p, ".4f"),
        ]
        for each in found.anova
    ]
    headers = say.all(
        msg("Source of variation"),
        msg("Degrees of freedom"),
        msg("Sum of squares, dB²"),
        msg("Mean square, dB²"),
        verbatim("F"),
        verbatim("p"),
    )
    text = msg("The interaction is kept apart: its p is not above {alpha:g}.", alpha=pool_above)
    if found.pooled:
        text = msg(
            "The interaction is pooled with the repeatability: its p is above {alpha:g}.",
            alpha=pool_above,
        )
    return [Table(headers, rows, [5, 2.5, 3, 3, 2.2, 2.2]), Note(say(text))]


def _side_text(side: str, run: Run) -> Text:
    way = [msg("method {method}", method=run.conditions.method)]
    way += [msg("all pairs from one connection")] * (run.conditions.connections == "one")
    return msg(
        "“{side}”: {way}, on bench {bench}.", side=side, way=joined(way, ", "), bench=run.bench
    )


def _comparison(study: Study, found: Comparison, say: Wording) -> list[Table | Note]:
    rows: list[list[Words]] = []
    for device, each in zip(study.devices, found.devices, strict=True):
        first, second = (
            f"{say.number(value_db, '.2f')}\n({say(error_text(error_db))})"
            for value_db, error_db in (
                (each.first_db, each.first_error_db),
                (each.second_db, each.second_error_db),
            )
        )
        en = Toned(say.number(each.en, "+.2f"), "fail" if abs(each.en or 0.0) > 1.0 else "plain")
        rows.append([device, first, second, say.number(each.difference_db, "+.2f"), en])
    sides = [msg("“{side}”, dB (error)", side=side) for side in study.sides]
    headers = say.all(msg("Device"), *sides, msg("Difference, dB"), verbatim("En"))
    summary: list[list[Words]] = [
        [say(msg("Mean difference")), *_cells(say, found.mean, "+.3f")],
        [say(msg("Difference of a single device")), *_cells(say, found.spread, "+.3f")],
        [
            say(msg("Standard deviation of the differences")),
            say.number(found.deviation_db, ".3f"),
            ABSENT,
        ],
    ]
    note = msg(
        "En is the difference over the root of the sum of the squares of the two errors. It takes "
        "them as independent, so it is lenient where both sides use one analyser."
    )
    runs = {run.id: run for run in study.runs}
    legend = [
        _side_text(side, run)
        for side, run in {r.side: runs[r.run] for r in study.readings if r.run}.items()
    ]
    return [
        *([Note(" ".join(say.all(*legend)))] if legend else []),
        Table(headers, rows, [3.5, 4.5, 4.5, 2.7, 2]),
        Note(say(note)),
        _estimates(say, summary, msg("Quantity")),
    ]


def readings_table(study: Study, say: Wording) -> Table:
    """Every reading, a row for each device and operator or side."""
    rows: list[list[Words]] = []
    for (device, who), cell in study.cells().items():
        values_db, point = [each.isolation_db for each in cell], study.points.get(device)
        where = f" ({point.label}; {say(frequency_text(point.frequency_hz))})" if point else ""
        rows.append(
            [
                device + where,
                who or ABSENT,
                ";  ".join(say.number(each, ".3f") for each in values_db),
                say.number(fmean(values_db), ".3f"),
                say.number(stdev(values_db) if len(cell) > 1 else None, ".3f"),
            ]
        )
    who_text = msg("Method or bench") if study.kind == "comparison" else msg("Operator")
    headers = say.all(
        msg("Device"), who_text, msg("Readings, dB"), msg("Mean, dB"), msg("Standard deviation, dB")
    )
    return Table(headers, rows, [4.4, 3.2, 6.2, 2, 2.2], left=(0, 1, 2), small=True)
