"""Characterising a bench's loads, and what the readings say of them."""

import threading
from collections.abc import Callable
from pathlib import Path
from typing import cast

import numpy as np

from circiso.app.authority.rights import as_user, require
from circiso.app.output import require_writable, write_file
from circiso.app.station import CallbackOperator, FilePath, open_station
from circiso.core.arrays import real, to_vswr
from circiso.core.positions import load_phase_rad
from circiso.core.standard import load_class_db
from circiso.core.text import Text, msg
from circiso.engine import characterize as engine
from circiso.engine.events import Observer, ignore
from circiso.engine.planning.known_load import model_of
from circiso.engine.session import Shift
from circiso.errors import InputError
from circiso.i18n import Language, number
from circiso.instruments.operator import Operator
from circiso.record.document import Document
from circiso.record.document_types import CharacterizationDocument
from circiso.specs.characterization import Characterization, LoadReadings, read_characterization
from circiso.specs.setup import load_setup
from circiso.store.store import DEFAULT_LOCATION, Location, Store

DEFAULT_PROCEDURE = "method2"


def characterize_bench(
    bench: FilePath,
    product: FilePath,
    procedure: FilePath,
    out: Path,
    operator: str | None,
    person: Operator | None,
    observe: Observer = ignore,
    stop: threading.Event | None = None,
    *,
    store: Store | Location,
) -> Document:
    """Measure the loads and write their file. A simulated bench asks nothing of `person`."""
    operator = require(store, "characterize") or operator
    setup = load_setup(procedure, bench, product, characterized=False)
    plan, operator = engine.characterization_plan(setup), Shift(operator).operator
    _require_replaceable(out)
    person = None if setup.bench.simulated else person
    with open_station(setup, person, observe, stop=stop, plan=plan) as station:
        known = engine.characterize(station.session, operator)
    write_file(out, known.to_bytes())
    return {
        "file": str(out),
        "measured_at": known.measured_at.isoformat(),
        "simulated": known.simulated,
        "band_hz": [known.frequency_hz[0], known.frequency_hz[-1]],
        "directivity": known.directivity,
        "fixed_load": known.fixed_load and _summary(known, known.fixed_load),
        "sliding_load": known.sliding_load and _summary(known, known.sliding_load),
    }


def _require_replaceable(out: Path) -> None:
    """Before the operator has done the work."""
    require_writable(out)
    try:
        if out.exists() and out.stat().st_size:
            read_characterization(out)
    except InputError:
        text = msg("{file} exists and is not a characterization. Choose another name.", file=out)
        raise InputError(text) from None


def _summary(known: Characterization, readings: LoadReadings) -> Document:
    load = model_of(known, readings)
    sizes = np.abs(load.terms[:2]).max(axis=1).tolist()
    # The class goes by the figure that is shown.
    vswr = round(to_vswr(sizes[-1]), 3)
    summary = {
        "vswr": vswr,
        "repeatability": readings.repeatability,
        "uncertainty": float(np.hypot(load.sigma.max(), known.directivity / 2.0)),
        "class_db": load_class_db(len(sizes), vswr),
    }
    if not readings.position_mm:
        return summary
    span_mm = np.ptp(real(readings.position_mm))
    phase_deg = float(np.degrees(load_phase_rad(span_mm, load.frequency_hz[:1], load.cutoff_hz))[0])
    return summary | {
        "class_db": summary["class_db"] if phase_deg >= 360.0 else None,
        "residual_vswr": round(to_vswr(sizes[0]), 3),
        "phase_range_deg": phase_deg,
    }


def summary_rows(document: Document, language: Language) -> list[tuple[Text, str, str]]:
    """Each quantity, with its value for the fixed and for the sliding load."""

    def shown(load: str, key: str, spec: str) -> str:
        value = (document[load] or {}).get(key)
        return "—" if value is None else number(value, spec, language)

    quantities = (
        (msg("Highest VSWR"), "vswr", ".3f"),
        (msg("Pad's residual VSWR"), "residual_vswr", ".3f"),
        (msg("Phase range at the lowest frequency, °"), "phase_range_deg", ".0f"),
        (msg("Repeatability of Γ, rms"), "repeatability", ".5f"),
        (msg("Standard uncertainty of Γ"), "uncertainty", ".5f"),
        (msg("Meets the class for isolation up to, dB"), "class_db", "g"),
    )
    return [
        (name, shown("fixed_load", *how), shown("sliding_load", *how)) for name, *how in quantities
    ]


def characterize(
    *,
    bench: FilePath,
    product: FilePath,
    out: FilePath,
    procedure: FilePath = DEFAULT_PROCEDURE,
    operator: str | None = None,
    ask: Callable[[str], str | None] | None = None,
    store: Location = DEFAULT_LOCATION,
    user: str | None = None,
) -> CharacterizationDocument:
    """Measure the bench's loads on a vector analyser, for load-corrected results.

    Args:
        bench: A bench file, or a bundled name such as `sim-vector`.
        product: Gives the band.
        out: The file to write, which the bench file then names as its `characterization`.
        procedure: Gives the sweep.
        operator: The operator's name, for the record.
        ask: Shows a prompt and returns once it is done, with any typed answer; `input` will
            do. A real bench needs it.
        store: Read only for its users, if it is there.
        user: Who signs in. The password is in CIRCISO_PASSWORD, or is asked for.

    Returns:
        What `circiso characterize --json` prints.

    Raises:
        InputError: A file or a value cannot be used.
        SetupError: The standard forbids the set-up; nothing was measured.
        CircisoError: The bench failed, or the readings are not those of a load.
    """
    person = ask and CallbackOperator(ask)
    with as_user(user):
        document = characterize_bench(
            bench, product, procedure, Path(out), operator, person, store=store
        )
    return cast("CharacterizationDocument", document)
