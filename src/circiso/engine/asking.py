"""Questions to the operator. A scanner shares the keyboard, so no scan may pass for an answer."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace

from circiso.core.findings import Finding
from circiso.core.text import Text, joined, msg
from circiso.errors import InputError
from circiso.instruments.operator import Operator, Prompt

# Each also as it comes in the other keyboard layout.
_YES = ("", "y", "yes", "д", "да", "lf", "нуы")
_NO = ("n", "no", "нет", "ytn", "тщ")
# A script that gives one answer to everything must not be asked for ever.
_TRIES = 10
# A serial of digits alone shows by its zeros, which nobody types in a reading.
_PADDED = re.compile(r"0[0-9]{2,}")
_SERIAL = re.compile(r"\S*[0-9]\S*")


def answered(operator: Operator, prompt: Prompt, complaint: Callable[[str], Text | None]) -> str:
    """Ask until there is no complaint of the answer."""
    asked = prompt
    for _ in range(_TRIES):
        answer = operator.ask(asked)
        if (text := complaint(answer.strip())) is None:
            return answer
        asked = replace(prompt, text=joined([text, prompt.text]))
    raise InputError(asked.text)


def agrees(operator: Operator, prompt: Prompt, name: str) -> bool:
    """Yes or no. A scan of `name` itself is a yes, and any other is neither."""

    def complaint(answer: str) -> Text | None:
        return None if answer == name or answer.lower() in _YES + _NO else _other(answer, name)

    return answered(operator, prompt, complaint).strip().lower() not in _NO


def settled_name(
    operator: Operator,
    name: str,
    doubts: Sequence[Finding],
    is_sound: Callable[[str], bool],
    *,
    of_lot: bool = False,
) -> str | None:
    """The name that looks mistyped, or a sound one given in its place. None to leave it."""
    if not doubts:
        return name
    how = msg("Press Enter if “{name}” is right. If not, enter the right one, or “no”.", name=name)
    prompt = Prompt("lot" if of_lot else "serial", joined([*(f.text for f in doubts), how], " "))

    def complaint(answer: str) -> Text | None:
        if answer.lower() in _YES + _NO or (answer != name and is_sound(answer)):
            return None
        # The same slip twice, as under a wrong layout, confirms nothing.
        return msg("“{text}” was not taken.", text=answer[:40])

    answer = answered(operator, prompt, complaint).strip()
    return name if answer.lower() in _YES else None if answer.lower() in _NO else answer


class Attendant:
    """Passes a run's prompts on, and sees to it that the right device is on the bench.

    `reference` is the serial of the lot's reference, and `aside` that of the device which waits
    for it.
    """

    def __init__(self, operator: Operator) -> None:
        self.operator = operator
        self.reference: str | None = None
        self.aside: str | None = None
        self._reference_is_on = False

    def ask(self, prompt: Prompt) -> str:
        prompt = self._with_swap(prompt)

        def complaint(answer: str) -> Text | None:
            if prompt.wants_text and _PADDED.fullmatch(answer):
                return msg("“{text}” looks like a serial, and was not taken.", text=answer[:40])
            if prompt.needs_hands and prompt.serial not in (None, answer):
                return _other(answer, prompt.serial or "") if _SERIAL.fullmatch(answer) else None
            return None

        answer = answered(self.operator, prompt, complaint)
        if prompt.swap is not None:
            self._reference_is_on = prompt.swap == "in"
        return answer

    def _with_swap(self, prompt: Prompt) -> Prompt:
        if not prompt.needs_hands or prompt.serial is None:
            return prompt
        if prompt.serial == self.reference:
            lead = msg("REFERENCE {reference}, not a device of the lot.", reference=self.reference)
            if self.aside is not None:
                lead = msg(
                    "REFERENCE {reference}: keep {serial} aside until you are told to swap back.",
                    reference=self.reference,
                    serial=self.aside,
                )
            return replace(prompt, text=joined([lead, prompt.text], " "), swap="in")
        if self._reference_is_on:
            lead = msg(
                "SWAP BACK: take the reference {reference} off.", reference=self.reference or ""
            )
            return replace(prompt, text=joined([lead, prompt.text], " "), swap="out")
        return prompt


def _other(answer: str, serial: str) -> Text:
    return msg(
        "“{text}” is not {serial}, and was not taken. For another device, stop first.",
        text=answer[:40],
        serial=serial,
    )
