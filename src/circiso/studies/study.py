"""A study of a bench: its readings, and the check that they are enough and balanced."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Literal

from circiso.core.arrays import Real, real
from circiso.core.findings import Finding
from circiso.core.text import Text, joined, msg
from circiso.errors import InputError
from circiso.record.run import Run
from circiso.specs.bench import Bench
from circiso.studies.statistics.comparison import Error
from circiso.studies.statistics.gauge import POOL_ABOVE
from circiso.studies.statistics.points import StudyPoint

Kind = Literal["repeatability", "rr", "comparison"]

MIN_REPEATS = 5
MIN_COMPARED = 3
_MOST_NAMED = 8


@dataclass(frozen=True)
class Reading:
    """One trial. `side` names the method or bench of a comparison; `line` is a table's."""

    device: str
    operator: str
    trial: str
    isolation_db: float
    side: str = ""
    error_db: Error | None = None
    run: str | None = None
    line: int | None = None


@dataclass(frozen=True, eq=False)
class Study:
    """The readings, and what they are held against.

    `methods` has the standard's method of each side, where it is known. `noise_db` is the scatter
    without reconnecting. `error_at_limit_db` is the stated error of a comparison's second side.
    """

    kind: Kind
    name: str
    day: date
    readings: Sequence[Reading]
    methods: tuple[int | None, ...] = (None,)
    limit_db: float | None = None
    known_db: float | None = None
    noise_db: float | None = None
    error_at_limit_db: Error | None = None
    pool_above: float = POOL_ABOVE
    # Whether `day` is that of the readings, and not only of their analysis.
    dated: bool = True
    # Of a guided study. A typed one has `sources` instead, which say how its file was read, and
    # the `bench` and `product` that were named with it.
    runs: Sequence[Run] = ()
    # The SHA-256 of the runs' own digests, sorted and joined.
    digest: str | None = None
    voided: int = 0
    corrected: int = 0
    points: dict[str, StudyPoint] = field(default_factory=dict)
    sources: Sequence[Text] = ()
    bench: Bench | None = None
    product: str | None = None
    findings: Sequence[Finding] = ()

    @property
    def devices(self) -> list[str]:
        return _distinct(each.device for each in self.readings)

    @property
    def operators(self) -> list[str]:
        return _distinct(each.operator for each in self.readings)

    @property
    def sides(self) -> list[str]:
        return _distinct(each.side for each in self.readings)

    @property
    def simulated(self) -> bool:
        return any(run.simulated for run in self.runs)

    @property
    def values_db(self) -> Real:
        return real([each.isolation_db for each in self.readings])

    def cells(self) -> dict[tuple[str, str], list[Reading]]:
        """By device and operator, or in a comparison by device and side; the empty ones too."""
        by_side = self.kind == "comparison"
        groups = self.sides if by_side else self.operators
        cells: dict[tuple[str, str], list[Reading]] = {
            (device, group): [] for device in self.devices for group in groups
        }
        for each in self.readings:
            cells[each.device, each.side if by_side else each.operator].append(each)
        return cells

    def grid_db(self) -> Real:
        """Devices × operators × trials, of a balanced study."""
        rows = [[each.isolation_db for each in cell] for cell in self.cells().values()]
        return real(real(rows).reshape(len(self.devices), len(self.operators), -1))


def kind_text(kind: Kind) -> Text:
    """The name of a kind of study."""
    return {
        "repeatability": msg("Repeatability and bias"),
        "rr": msg("Gauge R&R"),
        "comparison": msg("Comparison"),
    }[kind]


def require_enough(kind: Kind, devices: int, groups: int, trials: int) -> None:
    """`groups` counts the operators, or the sides of a comparison. Raises InputError."""
    if kind == "repeatability" and (devices, groups) != (1, 1):
        raise InputError(msg("A repeatability study takes one device and one operator."))
    if kind == "comparison" and groups != 2:
        text = msg("A comparison takes two methods or benches, not {count}.", count=groups)
        raise InputError(text)
    least = {"repeatability": (1, 1, MIN_REPEATS), "rr": (2, 2, 2)}.get(kind, (MIN_COMPARED, 2, 1))
    names = msg("devices"), msg("operators"), msg("trials")
    short = [
        msg("{what}: {count}, where at least {least} are needed", what=what, count=has, least=needs)
        for what, has, needs in zip(names, (devices, groups, trials), least, strict=True)
        if has < needs
    ]
    if short:
        lacks = joined(short, "; ")
        raise InputError(msg("{kind}: too few {lacks}.", kind=kind_text(kind), lacks=lacks))


def require_balanced(study: Study) -> None:
    """Raises InputError with each device and operator that has too few or too many readings."""
    groups = study.sides if study.kind == "comparison" else study.operators
    if len(study.devices) * len(groups) > 20 * len(study.readings):
        raise InputError(msg("Each operator must measure every device, and most have not."))
    cells = study.cells()
    counts = Counter(len(cell) for cell in cells.values() if cell)
    usual = max(counts, key=lambda count: (counts[count], count), default=0)
    if study.kind == "comparison":
        odd = [_lack(*key, cell, [], 1) for key, cell in cells.items() if not cell]
    else:
        trials = [[each.trial for each in cell] for cell in cells.values() if len(cell) == usual]
        common = trials[0] if trials and all(set(t) == set(trials[0]) for t in trials) else []
        odd = [
            _lack(*key, cell, common, usual) for key, cell in cells.items() if len(cell) != usual
        ]
    if not odd or len(groups) == 1 or (study.kind == "comparison" and len(groups) != 2):
        require_enough(study.kind, len(study.devices), len(groups), usual)
    if odd:
        more = [msg("and {count} more", count=len(odd) - _MOST_NAMED)] * (len(odd) > _MOST_NAMED)
        text = msg(
            "The study is unbalanced: {lacks}. Add what is missing, or leave those devices out.",
            lacks=joined([*odd[:_MOST_NAMED], *more], "; "),
        )
        raise InputError(text)


def _lack(device: str, who: str, cell: list[Reading], trials: list[str], usual: int) -> Text:
    absent = [trial for trial in trials if trial not in {each.trial for each in cell}]
    lack = msg("{count} readings instead of {usual}", count=len(cell), usual=usual)
    if not cell:
        lack = msg("all readings are missing")
    elif len(absent) == usual - len(cell) > 0:
        lack = msg("trial {trials} is missing", trials=", ".join(absent))
    return msg("device {device}, {who}: {lack}", device=device, who=who, lack=lack)


def _distinct(names: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(names))
