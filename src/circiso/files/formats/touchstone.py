"""Touchstone 1 and 2.

scikit-rf's parser is the oracle of the tests and is not used here: its errors name no line, and
in a two-port it silently takes all that follows a frequency out of order for noise data.
"""

import re
from array import array
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from circiso.core.arrays import Complex, Real
from circiso.core.text import Text, msg
from circiso.errors import InputError
from circiso.files.axis import in_hertz, unit_scale
from circiso.files.lines import MAX_BYTES, numbered_lines, problem_at, quoted
from circiso.specs.decoding import decode, read_bytes

MAX_PORTS = 64
LARGEST_AMPLITUDE = 1e6
SUFFIX = re.compile(r"\.s(\d{1,4})p(?:\.txt)?$|\.ts$", re.IGNORECASE)
_MAX_COMMENTS = 100_000
_NOISE_COLUMNS = 5
_KEYWORD = re.compile(r"\[([^\]]*)\](.*)")
_ORDER = re.compile(r"(?:two|2)[- ]?port (?:data )?order")
_OPTION = re.compile(r"[KMG]?HZ|[КМГ]?ГЦ|[SYZHGR]|RI|MA|DB|[\d.]+")
_NUMERIC = re.compile(r"[-+.,\d\seE]+")
_FLOAT = r"[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?"


@dataclass
class Header:
    """What a file says of itself. The defaults are the format's own."""

    version: str = "1"
    ports: int = 0
    scale: float = 1e9
    form: str = "MA"
    reference_ohm: list[float] = field(default_factory=lambda: [50.0])
    two_port_order: str | None = None
    matrix: str = "full"
    points: int | None = None
    noise_points: int = 0
    # Those above the data, without the exclamation mark.
    comments: list[str] = field(default_factory=list)

    @property
    def width(self) -> int:
        """The numbers of one point."""
        return 1 + self.ports * (2 * self.ports if self.matrix == "full" else self.ports + 1)


@dataclass(frozen=True, eq=False)
class Network:
    """`s` is frequencies × ports × ports; `s[:, i, j]` is the wave from port j + 1 to i + 1."""

    frequency_hz: Real
    s: Complex
    header: Header = field(default_factory=Header)


def read_touchstone(path: Path) -> Network:
    """A Touchstone file of version 1 or 2. Raises InputError with the line of any problem."""
    return parse_touchstone(decode(read_bytes(path, MAX_BYTES), str(path))[0], path)


def parse_touchstone(text: str, path: Path) -> Network:
    parser = _Parser(path)
    for number, line in numbered_lines(text, path):
        parser.feed(number, line)
    return parser.finish()


def touchstone_bytes(frequency_hz: Real, s: Complex, comments: Iterable[str]) -> bytes:
    """Version 1 with every digit, so that it reads back as the same numbers."""
    ports = s.shape[1]
    rows = s.transpose(0, 2, 1).reshape(-1, 1, 4) if ports == 2 else s
    parts = np.ascontiguousarray(rows, dtype=np.complex128).view(np.float64)
    lines = [f"! {' '.join(comment.split())}" for comment in comments]
    lines.append("# Hz S RI R 50")
    for point_hz, point in zip(frequency_hz.tolist(), parts, strict=True):
        matrix = "\n  ".join(" ".join(map(repr, row)) for row in point.tolist())
        lines.append(f"{point_hz!r} {matrix}")
    return "\n".join([*lines, ""]).encode("ascii", "backslashreplace")


def _is_remark(words: list[str]) -> bool:
    """Scripts start remarks with # too. A mistyped option line is still mostly options."""
    known = sum(bool(_OPTION.fullmatch(word)) for word in words)
    leading = bool(words) and unit_scale(words[0]) is not None
    numbers = all(re.fullmatch(_FLOAT, word) for word in words)
    return numbers or (2 * known <= len(words) and not (leading and len(words) <= 5))


class _Parser:
    def __init__(self, path: Path) -> None:
        self.path, self.line = path, 0
        named = SUFFIX.search(path.name)
        self.header = Header(ports=int(named[1]) if named and named[1] else 0)
        self.options: tuple[float, str, list[float]] | None = None
        # A lone # asks for the defaults, or only sets off the remarks around the true line.
        self.bare_option_line = False
        self.section = "head"
        self.values, self.starts = array("d"), array("l")
        self.width, self.filled = 0, 0

    def fail(self, problem: Text, line: int | None = None) -> InputError:
        return problem_at(self.path, line or self.line, problem)

    def feed(self, number: int, line: str) -> None:
        self.line = number
        if "!" in line:
            line, _, comment = line.partition("!")
            if not self.starts and len(self.header.comments) < _MAX_COMMENTS:
                self.header.comments.append(comment.strip())
        if "," in line:
            line = line.replace(",", " " if "." in line else ".")
        # What a spreadsheet or a word processor leaves.
        line = line.replace(";", " ").replace('"', "").replace("−", "-").strip()
        if not line.strip("."):
            return
        if line[0] == "[":
            self._keyword(line)
        elif self.section == "information":
            return
        elif line[0] == "#":
            words = line[1:].upper().split()
            if not words:
                self.bare_option_line = True
            elif not _is_remark(words):
                self._option_line(words)
        elif self.options is not None or self.bare_option_line:
            self._data(self._numbers(line))
        elif _NUMERIC.fullmatch(line) and len(line.split()) > 2:
            problem = msg(
                "data come before the option line, so their unit and form are unknown. Add a "
                "line such as “# GHz S DB R 50” above them."
            )
            raise self.fail(problem)

    def _numbers(self, line: str) -> list[float]:
        try:
            if "_" not in line:
                return list(map(float, line.split()))
        except ValueError:
            pass
        word = next((w for w in line.split() if not re.fullmatch(_FLOAT, w)), line)
        raise self.fail(msg("“{value}” is not a number.", value=quoted(word)))

    def _option_line(self, words: list[str]) -> None:
        header = Header()
        rest = iter(words)
        ohms: list[float] = []
        for word in rest:
            if scale := unit_scale(word):
                header.scale = scale
            elif word in ("RI", "MA", "DB"):
                header.form = word
            elif word in ("Y", "Z", "H", "G"):
                raise self.fail(msg("holds {kind}-parameters. Save S-parameters.", kind=word))
            elif word == "R" or (ohms and re.fullmatch(_FLOAT, word)):
                ohms += self._numbers(next(rest, "R") if word == "R" else word)
            elif word != "S":
                problem = msg("“{value}” does not belong in an option line.", value=quoted(word))
                raise self.fail(problem)
        options = header.scale, header.form, ohms or header.reference_ohm
        if self.options is None and not self.starts:
            self.options, self.header.scale, self.header.form = options, header.scale, header.form
            self.header.reference_ohm = list(ohms) or self.header.reference_ohm
        elif options != self.options:
            raise self.fail(msg("a second option line contradicts the first."))

    def _keyword(self, line: str) -> None:
        match, header = _KEYWORD.fullmatch(line), self.header
        name, value = (" ".join(match[1].lower().split()), match[2].strip()) if match else ("", "")
        if self.section == "information":
            self.section = "head" if name == "end information" else self.section
        elif name in ("noise data", "end"):
            self.section = name
        elif self.starts:
            raise self.fail(msg("“{value}” cannot be used here.", value=quoted(line)))
        elif name == "version" and re.fullmatch(r"2(\.\d)?", value):
            header.version = value
        elif name == "number of ports" and re.fullmatch(r"[0-9]{1,9}", value):
            header.ports = int(value)
        elif name == "number of frequencies" and re.fullmatch(r"[0-9]{1,18}", value):
            header.points = int(value)
        elif _ORDER.fullmatch(name) and value in ("12_21", "21_12"):
            header.two_port_order = value
        elif name == "matrix format" and value.lower() in ("full", "lower", "upper"):
            header.matrix = value.lower()
        elif name == "reference":
            header.reference_ohm, self.section = self._numbers(value), "reference"
        elif name in ("network data", "number of noise frequencies", "begin information"):
            self.section = "information" if name == "begin information" else "head"
        else:
            raise self.fail(msg("“{value}” cannot be used here.", value=quoted(line)))

    def _data(self, numbers: list[float]) -> None:
        if self.section != "network" and not self._enters_network(numbers):
            return
        if not self.filled:
            # In version 1 only a frequency that steps back marks the noise block.
            noise = self.width == 9 and len(numbers) == _NOISE_COLUMNS and self.starts
            if noise and numbers[0] <= self.values[-9]:
                self.section, self.header.noise_points = "noise data", 1
                return
            self.starts.append(self.line)
        self.filled += len(numbers)
        if self.filled > self.width:
            raise self._wrong_count()
        self.filled %= self.width
        self.values.extend(numbers)

    def _enters_network(self, numbers: list[float]) -> bool:
        header = self.header
        if self.section == "reference" and len(header.reference_ohm) < header.ports:
            header.reference_ohm += numbers
            return False
        if self.section == "noise data" and len(numbers) == _NOISE_COLUMNS:
            header.noise_points += 1
            return False
        if self.section in ("noise data", "end"):
            raise self.fail(msg("these numbers come after the end of the network data."))
        if not 1 <= header.ports <= MAX_PORTS:
            problem = msg(
                "the number of ports, 1 to {count}, must be in the file's extension, as in .s2p, "
                "or in [Number of Ports].",
                count=MAX_PORTS,
            )
            raise self.fail(problem)
        self.section, self.width = "network", header.width
        return True

    def _wrong_count(self, line: int | None = None) -> InputError:
        problem = msg(
            "this point does not have the {width} numbers of a {ports}-port. The file is cut "
            "short or damaged, or its extension is wrong.",
            width=self.width,
            ports=self.header.ports,
        )
        return self.fail(problem, line or self.starts[-1])

    def finish(self) -> Network:
        header = self.header
        if not self.starts:
            raise InputError(msg("{file}: there are no Touchstone data in it.", file=self.path))
        if self.filled:
            raise self._wrong_count()
        if header.points not in (None, len(self.starts)):
            problem = msg(
                "the file ends after {count} points, but declares {declared}.",
                count=len(self.starts),
                declared=header.points,
            )
            raise self.fail(problem)
        if len(header.reference_ohm) not in (1, header.ports) or not all(
            0.0 < ohm < np.inf for ohm in header.reference_ohm
        ):
            text = msg("{file}: the reference impedance is damaged.", file=self.path)
            raise InputError(text)
        table = np.frombuffer(self.values).reshape(-1, self.width)
        frequency_hz = in_hertz(table[:, 0], header.scale, self.starts, self.path)
        thirds = table[:, ::3].ravel()
        if self.width in (9, 33) and len(table) > 1 and (thirds[1:] > thirds[:-1]).all():
            raise self._wrong_count(self.starts[0])  # one-port rows, taken several at a time
        return Network(frequency_hz, _matrices(self._waves(table), header), header)

    def _waves(self, table: Real) -> Complex:
        first, second, form = table[:, 1::2], table[:, 2::2], self.header.form
        if form == "MA" and (first < 0.0).any():
            problem = msg(
                "a magnitude is negative, although the option line says MA. If the values are "
                "decibels, it must say DB."
            )
            raise self.fail(problem, self.starts[int((first < 0.0).any(axis=1).argmax())])
        with np.errstate(all="ignore"):
            size = 10.0 ** (first / 20.0) if form == "DB" else first
            angle = np.exp(1j * np.radians(second)) if form != "RI" else None
            waves = np.asarray(first + 1j * second if angle is None else size * angle, complex)
            absurd = ~(np.abs(waves) <= LARGEST_AMPLITUDE).all(axis=1)
        if absurd.any():
            problem = msg("this point holds a value that is not a number or is absurdly large.")
            raise self.fail(problem, self.starts[int(absurd.argmax())])
        return waves


def _matrices(waves: Complex, header: Header) -> Complex:
    ports = header.ports
    if header.matrix == "full":
        s = waves.reshape(-1, ports, ports)
        by_columns = ports == 2 and header.two_port_order != "12_21"
        return s.transpose(0, 2, 1) if by_columns else s
    rows, columns = np.tril_indices(ports) if header.matrix == "lower" else np.triu_indices(ports)
    s = np.empty((len(waves), ports, ports), dtype=np.complex128)
    s[:, rows, columns] = s[:, columns, rows] = waves
    return s
