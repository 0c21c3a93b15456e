"""Readings that the operator takes off a panoramic meter and types."""

from dataclasses import replace

import numpy as np

from circiso.core.arrays import SMALLEST_AMPLITUDE, Complex, Real, real, to_amplitude, to_gamma
from circiso.core.datasheet import limited_paths
from circiso.core.standard import without_adapter_loss_db
from circiso.core.text import Text, frequency_text, joined, msg
from circiso.core.traces import Pair, PairTraces
from circiso.engine.events import SweepDone
from circiso.engine.measuring.rig import Rig
from circiso.instruments.operator import Prompt, Reading
from circiso.specs.units import DECIBEL, NUMBER, InvalidValueError

BACK = ("<", "б", "Б")  # the same key in the Latin and the Russian layout
_AGREEMENT = ("", "y", "yes", "д", "да")
_LARGEST_READING_DB = 100.0
_LARGEST_VSWR = 20.0
_USUAL_RANGE_DB = 40.0


def read_by_eye(rig: Rig, pair: Pair) -> PairTraces:
    """Ask for the pair's readings: one attenuation, or α_min and α_max, at each frequency."""
    plan = rig.plan
    kinds: tuple[Reading, ...] = ("attenuation",) if plan.load == "fixed" else ("min", "max")
    slots = [(frequency_hz, kind) for frequency_hz in plan.frequency_hz.tolist() for kind in kinds]
    typed_db = real(_collect(rig, pair, slots)).reshape(-1, len(kinds)).T
    loss_db = plan.conditions.sources.adapter_loss_db
    shown_db = without_adapter_loss_db(typed_db[0], loss_db)
    rig.observe(SweepDone(pair, 1, plan.frequency_hz, shown_db))
    floor = _floor(rig, typed_db)
    waves = to_amplitude(typed_db)
    traces = PairTraces(pair, plan.frequency_hz, waves, floor=floor, extremes=len(kinds) == 2)
    return replace(traces, reflection=_reflection(rig, pair))


def read_forward_by_eye(rig: Rig, pair: Pair, *, match: bool) -> PairTraces:
    """Ask for the loss of the pair's forward path, and with `match` for the VSWR of its input."""
    path, frequency_hz = pair.opposite, rig.plan.frequency_hz
    loss = to_amplitude(typed_series(rig, path, "loss"))
    reflection = _reflection(rig, path) if match else None
    return PairTraces(path, frequency_hz, loss[None], reflection=reflection)


def _reflection(rig: Rig, pair: Pair) -> Complex | None:
    """That of the port which is fed, if it has a limit."""
    port = replace(pair, target=pair.source)
    if port not in limited_paths(rig.plan.conditions, rig.plan.pairs, "port"):
        return None
    # A row of zeros would stand for no reading.
    gamma = np.maximum(
        [to_gamma(vswr) for vswr in typed_series(rig, pair, "vswr")], SMALLEST_AMPLITUDE
    )
    return np.stack([gamma, 0.0 * gamma]).astype(complex)


def typed_series(rig: Rig, pair: Pair, kind: Reading) -> list[float]:
    """Ask for one reading of this kind at each frequency."""
    return _collect(rig, pair, [(each_hz, kind) for each_hz in rig.plan.frequency_hz.tolist()])


def read_shorted_by_eye(rig: Rig, pair: Pair) -> Real:
    """Ask for the magnitudes with a short on the free port."""
    return to_amplitude(typed_series(rig, pair, "attenuation"))


def _floor(rig: Rig, typed_db: Real) -> Real | None:
    """An open path reads as the end of the scale. Method 2 shows it by the lack of swing too."""
    range_db = rig.plan.setup.bench.analyser.range_db
    if range_db is None and rig.plan.load == "fixed":
        range_db = max(_USUAL_RANGE_DB, float(typed_db.max()))
    return None if range_db is None else to_amplitude(np.full(typed_db.shape[1], range_db))


def _name(frequency_hz: float, kind: Reading) -> Text:
    frequency = frequency_text(frequency_hz)
    return {
        "attenuation": msg("the attenuation at {frequency}", frequency=frequency),
        "loss": msg("the insertion loss at {frequency}", frequency=frequency),
        "vswr": msg("the VSWR at {frequency}", frequency=frequency),
        "min": msg("α_min at {frequency}, the least over the short's travel", frequency=frequency),
        "max": msg("α_max at {frequency}, the most over the short's travel", frequency=frequency),
    }[kind]


def _collect(rig: Rig, pair: Pair, slots: list[tuple[float, Reading]]) -> list[float]:
    values_db: dict[int, float] = {}
    # Readings that were taken back. Enter alone restores one.
    withdrawn_db: dict[int, float] = {}
    largest_db = rig.plan.setup.bench.analyser.range_db or _LARGEST_READING_DB
    complaint: list[Text] = []

    def withdraw(index: int) -> None:
        if index in values_db:
            withdrawn_db[index] = values_db.pop(index)

    while True:
        index = next((i for i in range(len(slots)) if i not in values_db), len(slots))
        if index == len(slots):
            prompt = _review(pair, slots, values_db, complaint)
        else:
            prompt = _question(pair, slots, index, withdrawn_db.get(index), complaint)
        answer, complaint = rig.ask(prompt).strip(), []
        rig.check_pair(pair)
        try:
            if answer in BACK:
                withdraw(index - 1)
            elif index < len(slots):
                kind = slots[index][1]
                least_db = values_db[index - 1] if kind == "max" else 0.0
                if not (answer := answer or str(withdrawn_db.get(index, ""))):
                    continue
                values_db[index] = (
                    _vswr(answer) if kind == "vswr" else _reading_db(answer, least_db, largest_db)
                )
                if kind == "min" and values_db.get(index + 1, largest_db) < values_db[index]:
                    del values_db[index + 1]  # a corrected α_min has overtaken its α_max
            elif answer.casefold() in _AGREEMENT:
                return [values_db[i] for i in range(len(slots))]
            else:
                withdraw(_row(answer, len(slots)))
        except InvalidValueError as error:
            complaint = [Text("{problem}.", {"problem": error.text})]


def _reading_db(answer: str, least_db: float, largest_db: float) -> float:
    # Some meters show an attenuation as a negative gain.
    value_db = abs(DECIBEL.parse(answer))
    if not least_db <= value_db <= largest_db:
        text = msg(
            "This reading must lie between {low:g} and {high:g} dB", low=least_db, high=largest_db
        )
        raise InvalidValueError(text)
    return value_db


def _vswr(answer: str) -> float:
    if not 1.0 <= (vswr := NUMBER.parse(answer)) <= _LARGEST_VSWR:
        raise InvalidValueError(msg("A VSWR lies between 1 and {high:g}", high=_LARGEST_VSWR))
    return vswr


def _row(answer: str, count: int) -> int:
    numbers = [str(number) for number in range(1, count + 1)]
    if answer.removesuffix(".") not in numbers:
        text = msg("“{answer}” is not a number from 1 to {count}", answer=answer[:20], count=count)
        raise InvalidValueError(text)
    return numbers.index(answer.removesuffix("."))


def _question(
    pair: Pair,
    slots: list[tuple[float, Reading]],
    index: int,
    before_db: float | None,
    complaint: list[Text],
) -> Prompt:
    frequency_hz, kind = slots[index]
    hint = msg("< goes back")
    if before_db is not None:
        hint = msg("Enter keeps {value:g}", value=before_db)
    values = {
        "row": index + 1,
        "count": len(slots),
        "name": _name(frequency_hz, kind),
        "hint": hint,
    }
    text = msg("{row} of {count}. Type {name}, in dB ({hint}):", **values)
    if kind == "vswr":
        text = msg(
            "{row} of {count}. Port {port}: type {name} ({hint}):", port=pair.source, **values
        )
    text = joined([*complaint, text])
    return Prompt("reading", text, pair=pair, frequency_hz=frequency_hz, reading=kind)


def _review(
    pair: Pair,
    slots: list[tuple[float, Reading]],
    values_db: dict[int, float],
    complaint: list[Text],
) -> Prompt:
    rows = [
        msg(
            "{row}. {frequency}: {name} = {value:g} dB",
            row=i + 1,
            frequency=frequency_text(frequency_hz),
            name=f"α_{kind}" if kind in ("min", "max") else "α",
            value=values_db[i],
        )
        if kind != "vswr"
        else msg(
            "{row}. {frequency}: VSWR = {value:g}",
            row=i + 1,
            frequency=frequency_text(frequency_hz),
            value=values_db[i],
        )
        for i, (frequency_hz, kind) in enumerate(slots)
    ]
    closing = msg("Press Enter to accept, or type the number of a reading to correct:")
    return Prompt("confirm", joined([*rows, *complaint, closing]), pair=pair)
