"""Both methods, a small lot and a small study on simulated instruments, with their reports."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from datetime import timedelta
from itertools import count, groupby
from pathlib import Path

from circiso.app.lot import LotOrder, measure_lot
from circiso.app.measure import measure_device
from circiso.app.output import require_writable, write_file
from circiso.app.report import Subject, report_bytes
from circiso.app.study import standing_of, study_bytes
from circiso.app.study_guide import Front, StudyOrder, guide
from circiso.core.checks.conformity import Climate
from circiso.core.text import msg
from circiso.engine.session import Shift
from circiso.i18n import Language, render
from circiso.record.lot import LotRecord
from circiso.record.run import Run, now
from circiso.specs.bench import Bench
from circiso.specs.product import Product
from circiso.specs.setup import Setup, load_setup
from circiso.store.store import Store
from circiso.studies.outcome import Outcome

_SERIALS = [f"{number:04d}" for number in range(1, 17)]
_LIMITS = [{"quantity": "insertion_loss", "max": "0.5 dB"}, {"quantity": "vswr", "max": 1.25}]
# The simulated devices, against these limits and 20 dB of isolation.
_SAMPLES = {1: {"isolation": "25.4 dB"}, 2: {"isolation": "23.8 dB"}}
_AS_BUILT = {"isolation": "24.5 dB", "spread": "0.8 dB"}
_STUDIED = {"isolation": "21.4 dB", "spread": "1.4 dB"}
_FAULTY: dict[str, dict[str, object]] = {
    "0005": {"isolation": "19.4 dB", "vswr": 1.17},
    "0009": {"loss": "0.8 dB"},
    "0013": {"vswr": 1.36, "loss": "0.33 dB"},
}


@dataclass(frozen=True)
class Demo:
    runs: list[Run]
    lot: LotRecord
    store: Path
    reports: list[Path]
    study: Outcome


def run_demo(folder: Path, language: Language, show: Callable[[Run], None]) -> Demo:
    """`show` gets each single device's run as it ends. No file in the folder is replaced."""
    require_writable(folder / "demo.db")
    stem = _unused_stem(folder)
    location = folder / f"{stem}.db"
    shift = Shift(render(msg("Operator 1"), language), Climate(23.0, 55.0, 100.2))
    runs = []
    for method, sample in _SAMPLES.items():
        runs.append(measure_device(_setup(method, sample), f"M{method}", shift, location, None))
        show(runs[-1])
    setup = _setup(1, _SAMPLES[1])
    product = setup.product.model_copy(update={"name": "X-band isolator", "kind": "isolator"})
    isolator = measure_device(replace(setup, product=product), "I1", shift, location, None)
    show(isolator)
    shift = replace(shift, lot="DEMO")
    for made, serials in groupby(_SERIALS, lambda serial: _FAULTY.get(serial, {})):
        setup = _setup(2, {**_AS_BUILT, **made})
        lot, fault = measure_lot(setup, LotOrder(list(serials)), shift, location, None)
        if fault is not None:
            raise fault
    # One failed device is retuned and retested, so that the two yields differ.
    measure_device(_setup(2, _AS_BUILT), next(iter(_FAULTY)), shift, location, None)
    with Store(location) as store:
        lot = store.lot(lot.id)
        subjects: dict[str, Subject] = {
            "device-method1.pdf": runs[0],
            "device-method2.pdf": runs[1],
            "isolator.pdf": isolator,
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
    setup = _plain_setup(2, _STUDIED)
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


def _plain_setup(method: int, device: Mapping[str, object]) -> Setup:
    setup = load_setup(f"method{method}", "sim-vector", "x-band")
    bench = setup.bench.snapshot()
    until = (now() + timedelta(days=365)).date().isoformat()
    for role in ("analyser", "fixed_load", "sliding_load"):
        bench[role]["verified_until"] = until
    bench["sliding_load"]["residual_vswr"] = 1.01
    bench["simulation"] |= {"imperfect": True, "spread": "0.3 dB", **device}
    return replace(setup, bench=Bench.model_validate(bench))


def _setup(method: int, device: Mapping[str, object]) -> Setup:
    """With limits on loss and VSWR, and an analyser that is good enough for them."""
    setup = _plain_setup(method, device)
    bench = setup.bench.snapshot()
    bench["analyser"] |= {"error": {"offset": "0.1 dB", "slope": 0.01}, "directivity": "46 dB"}
    product = Product.model_validate(setup.product.snapshot() | {"limits": _LIMITS})
    return replace(setup, bench=Bench.model_validate(bench), product=product)
