"""What CITI, MDIF and Qucs files share: named arrays over frequency and swept variables."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from circiso.core.arrays import Real, Wave
from circiso.core.text import msg
from circiso.files.axis import in_hertz
from circiso.files.formats.touchstone import LARGEST_AMPLITUDE
from circiso.files.lines import problem_at, quoted
from circiso.files.marks import Ports
from circiso.files.trace import MAX_TRACES, Contents, Trace

_S = re.compile(r"(?:.*\.)?S(?:[\[(](\d{1,2}), ?(\d{1,2})[\])]|(\d)(\d)|(\d\d?)_(\d\d?))", re.I)


@dataclass(frozen=True, eq=False)
class Axis:
    """A variable's values, and the line of each."""

    name: str
    values: Real
    lines: Sequence[int]


def ports_of(name: str) -> Ports | None:
    """From and to, if the array is an S-parameter and nothing else."""
    match = _S.fullmatch(name[:200])
    target, source = map(int, filter(None, match.groups())) if match else (0, 0)
    return (source, target) if source and target else None


def is_frequency(name: str) -> bool:
    """Whether a variable of this name is the frequency."""
    return re.fullmatch(r"(?i)(?:.*\.)?(?:f|freq|frequency)", name[:200]) is not None


def numbers_in(words: Sequence[str], file: str, line: int) -> list[float]:
    """The words as numbers. Raises InputError for the first that is none."""
    numbers = []
    for word in words:
        try:
            numbers.append(float(word.replace("_", "?")))
        except ValueError:
            problem = msg("“{value}” is not a number.", value=quoted(word))
            raise problem_at(file, line, problem) from None
    return numbers


def wrong_count(name: str, count: int, declared: int, file: str, line: int) -> Exception:
    """The error of an array that is not as long as the file says."""
    problem = msg(
        "“{name}” has {count} values where {declared} belong. The file is cut short or damaged.",
        name=quoted(name),
        count=count,
        declared=min(declared, 10**18),
    )
    return problem_at(file, line, problem)


def waves_of(first: Real, second: Real | None, form: str, file: str, line: int) -> Wave:
    """From two numbers a point, or a magnitude alone, in the form RI, MA or DB."""
    with np.errstate(all="ignore"):
        size = 10.0 ** (first / 20.0) if form == "DB" else first
        if second is None:
            waves = size
        else:
            waves = first + 1j * second if form == "RI" else size * np.exp(1j * np.radians(second))
        sound = (np.abs(waves) <= LARGEST_AMPLITUDE).all() and (form != "MA" or (first >= 0).all())
    if not sound:
        problem = msg("this array holds a value that is not a number or cannot be a magnitude.")
        raise problem_at(file, line, problem)
    return waves


def add_traces(
    contents: Contents,
    name: str,
    waves: Wave,
    axes: Sequence[Axis],
    place: tuple[str, int],
    variant: Sequence[str] = (),
    scale: float = 1.0,
) -> None:
    """A trace for each step of the swept variables. The last axis varies fastest."""
    shape = [len(axis.values) for axis in axes]
    if len(waves) != math.prod(shape) or not len(waves):
        raise wrong_count(name, len(waves), max(math.prod(shape), 1), *place)
    at = next((index for index, axis in enumerate(axes) if is_frequency(axis.name)), None)
    if at is None or len(axes) > 16:
        raise problem_at(*place, msg("“{name}” is not given over frequency.", name=quoted(name)))
    if len(contents.traces) + len(waves) // shape[at] > MAX_TRACES:
        raise problem_at(*place, msg("there are more than {count} traces.", count=MAX_TRACES))
    axis, others = axes[at], [each for index, each in enumerate(axes) if index != at]
    order = slice(None, None, -1 if axis.values[0] > axis.values[-1] else 1)
    frequency_hz = in_hertz(axis.values[order], scale, axis.lines[order], place[0])
    table = np.moveaxis(waves.reshape(shape), at, -1)
    for step in np.ndindex(table.shape[:-1]):
        steps = zip(others, step, strict=True)
        words = [*variant, *(f"{a.name} = {a.values[i]:g}" for a, i in steps if len(a.values) > 1)]
        title = f"{quoted(name)} ({', '.join(words)[:200]})" if words else quoted(name)
        number = len(contents.traces) + 1
        wave = table[step][order]
        contents.traces.append(
            Trace(place[0], title, frequency_hz, wave, ports_of(name), number=number)
        )
