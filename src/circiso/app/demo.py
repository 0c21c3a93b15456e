"""Both methods, a small lot and a small study on simulated instruments, with their reports."""

import os
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import timedelta
from itertools import count
from pathlib import Path

from circiso.app.lot import LotOrder, measure_lot
from circiso.app.measure import measure_device
from circiso.app.output import require_writable, write_file
from circiso.app.report import Subject, report_bytes
from circiso.app.study import standing_of, study_bytes
from circiso.app.study_guide import Front, StudyOrder, guide
from circiso.core.checks.conformity import Climate
from circiso.core.result import Verdict
from circiso.core.text import msg
from circiso.engine.session import Shift
from circiso.i18n import Language, render
from circiso.record.lot import LotRecord
from circiso.record.run import Run, now
from circiso.specs.bench import Bench
from circiso.specs.setup import Setup, load_setup
from circiso.store.store import Store
from circiso.studies.outcome import Outcome

_SERIALS = [f"{number:04d}" for number in range(1, 17)]
# Typical isolation and its spread, against a limit of 20 dB.
_SAMPLE_DB = {1: (25.4, 0.3), 2: (23.8, 0.3)}
_AS_BUILT_DB, _RETUNED_DB = (21.4, 1.4), (23.5, 0.3)


@dataclass(frozen=True)
class Demo:
    runs: list[Run]
    lot: LotRecord
    store: Path
    reports: list[Path]
    study: Outcome


def run_demo(folder: Path, language: Language, show: Callable[[Run], None]) -> Demo:
    """`show` gets each method's run as it ends. No file in the folder is replaced."""
    require_writable(folder / "demo.db")
    stem = _unused_stem(folder)
    location = folder / f"{stem}.db"
    shift = Shift(render(msg("Operator 1"), language), Climate(23.0, 55.0, 100.2))
    runs = []
    for method, sample_db in _SAMPLE_DB.items():
        runs.append(measure_device(_setup(method, sample_db), f"M{method}", shift, location, None))
        show(runs[-1])
    shift = replace(shift, lot="DEMO")
    lot, fault = measure_lot(_setup(2, _AS_BUILT_DB), LotOrder(_SERIALS), shift, location, None)
    if fault is not None:
        raise fault
    # One failed device is retuned and retested, so that the two yields differ.
    for serial in [each.serial for each in lot.devices if each.final.verdict is Verdict.FAIL][:1]:
        measure_device(_setup(2, _RETUNED_DB), serial, shift, location, None)
    with Store(location) as store:
        lot = store.lot(lot.id)
        subjects: dict[str, Subject] = {
            "device-method1.pdf": runs[0],
            "device-method2.pdf": runs[1],
            "lot.xlsx": lot,
            "lot.pdf": lot,
        }
        reports = [folder / f"{stem}-{name}" for name in subjects]
        for path, subject in zip(reports, subjects.values(), strict=True):
            write_file(path, report_bytes(subject, path.suffix[1:], language, store))
        study = _study(store, shift, language)
    reports.append(folder / f"{stem}-study.pdf")
    write_file(reports[-1], study_bytes(study, "pdf", language))
    return Demo(runs, lot, location, reports, study)


def _study(store: Store, shift: Shift, language: Language) -> Outcome:
    """A gauge R&R of five devices, three operators and two trials."""
    setup = _setup(2, _AS_BUILT_DB)
    setup = replace(setup, procedure=setup.procedure.model_copy(update={"points": 41}))
    people = [render(msg("Operator {number}", number=n), language) for n in (1, 2, 3)]
    order = StudyOrder("DEMO", [setup], "rr", _SERIALS[:5], people, 2, climate=shift.climate)
    progress, fault = guide(order, store, Front())
    if fault is not None:
        raise fault
    outcome = standing_of(progress).outcome
    assert outcome is not None
    return outcome


def _unused_stem(folder: Path) -> str:
    """demo, then demo2, demo3 and so on."""
    names = [name.lower() for name in os.listdir(folder)]
    stems = (f"demo{number if number > 1 else ''}" for number in count(1))
    return next(s for s in stems if not any(n.startswith((f"{s}.", f"{s}-")) for n in names))


def _setup(method: int, devices_db: tuple[float, float]) -> Setup:
    setup = load_setup(f"method{method}", "sim-vector", "x-band")
    bench = setup.bench.snapshot()
    until = (now() + timedelta(days=365)).date().isoformat()
    for role in ("analyser", "fixed_load", "sliding_load"):
        bench[role]["verified_until"] = until
    bench["sliding_load"]["residual_vswr"] = 1.01
    bench["simulation"]["imperfect"] = True
    bench["simulation"] |= {"isolation": f"{devices_db[0]} dB", "spread": f"{devices_db[1]} dB"}
    return replace(setup, bench=Bench.model_validate(bench))
