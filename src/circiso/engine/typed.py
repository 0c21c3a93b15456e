"""Readings that the operator takes off a panoramic meter and types."""

import numpy as np

from circiso.core.arrays import real, to_amplitude
from circiso.core.standard import without_adapter_loss_db
from circiso.core.text import Text, frequency_text, joined, msg
from circiso.core.traces import Pair, PairTraces
from circiso.engine.events import SweepDone
from circiso.engine.rig import Rig
from circiso.instruments.operator import Prompt, Reading
from circiso.specs.units import DECIBEL, InvalidValueError

BACK = ("<", "б", "Б")  # the same key in the Latin and the Russian layout
_LARGEST_READING_DB = 100.0


def read_by_eye(rig: Rig, pair: Pair) -> PairTraces:
    plan = rig.plan
    kinds: tuple[Reading, ...] = ("attenuation",) if plan.load == "fixed" else ("min", "max")
    slots = [(frequency_hz, kind) for frequency_hz in plan.frequency_hz.tolist() for kind in kinds]
    typed_db = real(_collect(rig, pair, slots)).reshape(-1, len(kinds)).T
    loss_db = plan.conditions.sources.adapter_loss_db
    shown_db = without_adapter_loss_db(typed_db[0], loss_db)
    rig.observe(SweepDone(pair, 1, plan.frequency_hz, shown_db))
    range_db = plan.setup.bench.analyser.range_db
    floor = None if range_db is None else to_amplitude(np.full(len(plan.frequency_hz), range_db))
    waves = to_amplitude(typed_db)
    return PairTraces(pair, plan.frequency_hz, waves, floor=floor, extremes=len(kinds) == 2)


def _name(frequency_hz: float, kind: Reading) -> Text:
    frequency = frequency_text(frequency_hz)
    return {
        "attenuation": msg("attenuation at {frequency}", frequency=frequency),
        "min": msg("α_min at {frequency}, the least over the short's travel", frequency=frequency),
        "max": msg("α_max at {frequency}, the most over the short's travel", frequency=frequency),
    }[kind]


def _collect(rig: Rig, pair: Pair, slots: list[tuple[float, Reading]]) -> list[float]:
    values_db: dict[int, float] = {}
    complaint: list[Text] = []
    while True:
        index = next((i for i in range(len(slots)) if i not in values_db), None)
        if index is None:
            answer = rig.ask(_review(pair, slots, values_db)).strip()
            if not answer:
                return [values_db[i] for i in range(len(slots))]
            if answer in BACK or (answer.isdecimal() and len(answer) < 6):
                values_db.pop(len(slots) - 1 if answer in BACK else int(answer) - 1, None)
            continue
        frequency_hz, kind = slots[index]
        text = msg("Type the {name}, in dB (< goes back):", name=_name(frequency_hz, kind))
        text = joined([*complaint, text], " ")
        prompt = Prompt("reading", text, pair=pair, frequency_hz=frequency_hz, reading=kind)
        answer, complaint = rig.ask(prompt).strip(), []
        if answer in BACK:
            values_db.pop(index - 1, None)
            continue
        least_db = values_db[index - 1] if kind == "max" else 0.0
        most_db = values_db.get(index + 1) if kind == "min" else None
        try:
            values_db[index] = _reading_db(answer, least_db)
        except InvalidValueError as error:
            complaint = [Text("{problem}.", {"problem": error.text})]
        else:
            if most_db is not None and most_db < values_db[index]:
                del values_db[index + 1]  # a corrected α_min has overtaken its α_max


def _reading_db(answer: str, least_db: float) -> float:
    value_db = DECIBEL.parse(answer)
    if not least_db <= value_db <= _LARGEST_READING_DB:
        text = msg(
            "This reading must lie between {low:g} and {high:g} dB",
            low=least_db,
            high=_LARGEST_READING_DB,
        )
        raise InvalidValueError(text)
    return value_db


def _review(pair: Pair, slots: list[tuple[float, Reading]], values_db: dict[int, float]) -> Prompt:
    rows = [
        msg("{row}. {name}: {value:g} dB", row=i + 1, name=_name(*slot), value=values_db[i])
        for i, slot in enumerate(slots)
    ]
    closing = msg("Press Enter to accept, or type the number of a reading to correct:")
    return Prompt("confirm", joined([*rows, closing]), pair=pair)
