"""The standard's worked figures and reference traces, run through this installation.

Expected values come from the standard, or from the closed formulas that make the traces.
"""

import cmath
import math
import tempfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path
from typing import Any, cast

from circiso.app.analysis.analyze import analyze_files
from circiso.app.analysis.options import AnalyzeOptions
from circiso.checksum import checksum
from circiso.core import standard
from circiso.core.text import Text, msg
from circiso.core.uncertainty.annex_a import ErrorSources, annex_a
from circiso.i18n import Language, render, system_language
from circiso.record.document_types import SelftestDocument
from circiso.record.run import Run
from circiso.version import __version__

Figure = float | str | None

# Method, isolation, VSWR of the load and of the circulator; then (minus, plus) in dB by Annex A,
# and as 5.4.1 and 6.5.1 state them.
_WORKED = (
    (1, 20.0, 1.07, 1.3, (3.440, 4.431), (3.5, 4.5)),
    (1, 25.0, 1.04, 1.3, (3.702, 4.726), (4.0, 5.0)),
    (1, 30.0, 1.02, 1.3, (3.713, 4.489), (4.0, 5.0)),
    (2, 15.0, 1.18, 1.5, (1.179, 1.179), (1.5, 1.5)),
    (2, 20.0, 1.18, 1.3, (1.413, 1.413), (1.5, 1.5)),
    (2, 25.0, 1.08, 1.3, (1.594, 1.594), (2.0, 2.0)),
    (2, 30.0, 1.05, 1.2, (1.849, 1.849), (2.0, 2.0)),
)
_TOLERANCE = 0.001
_FREQUENCIES_HZ = [9e9 + 5e7 * step for step in range(41)]
_POSITIONS_MM = [2.0 * step for step in range(9)]
_LIGHT_M_S = 299_792_458.0
_PRODUCT = """name: reference
band: [9 GHz, 11 GHz]
min_isolation: 20 dB
limits:
  - {quantity: insertion_loss, max: 0.5 dB}
  - {quantity: vswr, max: 1.25}
"""


@dataclass(frozen=True)
class Case:
    """What `compute` must give."""

    name: Text
    expected: Sequence[Figure]
    compute: Callable[[], Sequence[Figure]]


@dataclass(frozen=True)
class Check:
    """A case as it came out."""

    name: str
    expected: list[Figure]
    found: list[Figure]
    ok: bool


def _gamma(vswr: float) -> float:
    return (vswr - 1.0) / (vswr + 1.0)


def _wave(level_db: float, frequency_hz: float, delay_s: float) -> complex:
    return cmath.rect(10.0 ** (-level_db / 20.0), -2.0 * math.pi * frequency_hz * delay_s)


def _errors(method: Any, isolation_db: float, load_vswr: float, vswr: float) -> list[Figure]:
    sources = ErrorSources(circulator_gamma=_gamma(vswr))
    budget = annex_a(method, isolation_db, _gamma(load_vswr), sources)
    stated = standard.stated_error_db(method, isolation_db) or ()
    load_class = standard.max_load_vswr(method, isolation_db)
    return [float(budget.minus_db), float(budget.plus_db), *stated, load_class]


def _saved(path: Path, matrix: Callable[[float], list[list[complex]]]) -> Path:
    """`matrix` gives a frequency's lines of the Touchstone file."""
    lines = ["# Hz S RI R 50"]
    for frequency_hz in _FREQUENCIES_HZ:
        rows = (" ".join(f"{s.real!r} {s.imag!r}" for s in row) for row in matrix(frequency_hz))
        lines.append(f"{frequency_hz:.0f} " + "\n".join(rows))
    path.write_text("\n".join(lines) + "\n", encoding="ascii")
    return path


def _isolated(frequency_hz: float, load: complex = 0j) -> list[list[complex]]:
    """The leakage is 24 dB at 10 GHz and 26 dB at the band's edges; the load's wave adds to it."""
    leakage = _wave(24.0 + 2.0 * (frequency_hz / 1e9 - 10.0) ** 2, frequency_hz, 0.4e-9)
    forward, match = _wave(0.3, frequency_hz, 0.5e-9), _wave(30.0, frequency_hz, 0.2e-9)
    return [[match, leakage + forward**2 * load, forward, match]]


def _analysed(files: Sequence[Path], **options: Any) -> Run:
    (run,) = analyze_files(files, AnalyzeOptions(serial="1", **options))
    return run


def _worst(run: Run) -> list[Figure]:
    worst = run.pairs[0].worst
    return [worst.value, worst.frequency_hz / 1e9, run.verdict and run.verdict.value]


def _method_1(folder: Path, limit_db: float) -> list[Figure]:
    file = _saved(folder / "fixed.s2p", _isolated)
    return _worst(_analysed([file], trace="S21", load_vswr=1.02, limit=limit_db))


def _method_2(folder: Path) -> list[Figure]:
    def at(position_mm: float, frequency_hz: float) -> list[list[complex]]:
        turn = -4.0 * math.pi * frequency_hz * position_mm * 1e-3 / _LIGHT_M_S
        return _isolated(frequency_hz, cmath.rect(_gamma(1.08), turn))

    files = [_saved(folder / f"p{n}.s2p", partial(at, mm)) for n, mm in enumerate(_POSITIONS_MM)]
    short = {"positions": ",".join(f"{mm:g}" for mm in _POSITIONS_MM), "waveguide": "coaxial"}
    return _worst(_analysed(files, method=2, trace="S21", load_vswr=1.08, limit=20.0, **short))


def _datasheet(folder: Path, loss_db: float, vswr: float) -> list[Figure]:
    def matrix(frequency_hz: float) -> list[list[complex]]:
        forward = _wave(loss_db, frequency_hz, 0.5e-9)
        match = _gamma(vswr) * _wave(0.0, frequency_hz, 0.2e-9)
        back = [_wave(level_db, frequency_hz, 0.4e-9) for level_db in (24.0, 25.0, 26.0)]
        return [[match, back[0], forward], [forward, match, back[1]], [back[2], forward, match]]

    (product := folder / "product.yaml").write_text(_PRODUCT, encoding="ascii")
    run = _analysed([_saved(folder / "whole.s3p", matrix)], product=product, load_vswr=1.02)
    others = {line.quantity: line.worst.value for line in run.lines}
    figures = *(pair.worst.value for pair in run.pairs), others["insertion_loss"], others["vswr"]
    return [*figures, run.verdict and run.verdict.value]


def _cases(folder: Path) -> Iterator[Case]:
    for method, level_db, load_vswr, vswr, computed_db, stated_db in _WORKED:
        name = msg("Annex A, method {method} at {level:g} dB", method=method, level=level_db)
        errors = partial(_errors, method, level_db, load_vswr, vswr)
        yield Case(name, [*computed_db, *stated_db, load_vswr], errors)
    yield Case(
        msg("Formula (1)"), [23.6], lambda: [float(standard.without_adapter_loss_db(24, 0.4))]
    )
    for limit_db, verdict in ((20.0, "pass"), (24.5, "fail")):
        name = msg("Method 1 against {limit:g} dB", limit=limit_db)
        yield Case(name, [24.0, 10.0, verdict], partial(_method_1, folder, limit_db))
    yield Case(msg("Method 2, formula (2)"), [24.0, 10.0, "pass"], partial(_method_2, folder))
    for loss_db, vswr, verdict in ((0.3, 1.1, "pass"), (0.6, 1.1, "fail"), (0.3, 1.3, "fail")):
        name = msg("Three-port with {loss:g} dB of loss and VSWR {vswr:g}", loss=loss_db, vswr=vswr)
        expected: list[Figure] = [24.0, 25.0, 26.0, loss_db, vswr, verdict]
        yield Case(name, expected, partial(_datasheet, folder, loss_db, vswr))


def _checked(case: Case, language: Language) -> Check:
    try:
        found = [
            repr(x) if isinstance(x, float) and not math.isfinite(x) else x for x in case.compute()
        ]
    # A damaged installation may fail in any way, and that is the answer.
    except Exception as error:
        found = [f"{type(error).__name__}: {error}"]
    ok = len(found) == len(case.expected) and all(map(_agrees, found, case.expected))
    return Check(render(case.name, language), list(case.expected), found, ok)


def _agrees(found: Figure, expected: Figure) -> bool:
    if isinstance(found, float) and isinstance(expected, float):
        return abs(found - expected) <= _TOLERANCE
    return found == expected


def selftest(*, lang: Language | None = None) -> SelftestDocument:
    """Run the standard's worked figures and reference traces through this installation.

    Args:
        lang: `en` or `ru`; by default the system's.

    Returns:
        What `circiso selftest --json` prints. It is no attestation of the software.

    Raises:
        OSError: There is no folder for temporary files.
    """
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        checks = [_checked(case, lang or system_language()) for case in _cases(Path(folder))]
    document = {
        "ok": all(check.ok for check in checks),
        "version": __version__,
        "checksum": checksum(),
        "checks": [asdict(check) for check in checks],
    }
    return cast("SelftestDocument", document)
