"""The hook that has a robot or a jig put each device in place."""

import os
import shlex
import subprocess
import sys
from collections.abc import Callable

from circiso.core.text import msg
from circiso.errors import BenchError, InputError
from circiso.instruments.operator import Operator, Prompt

Handler = Callable[[str], object]

_TIMEOUT_S = 600.0


class Handled:
    """Calls the handler once for each device; other prompts go to `person`."""

    def __init__(self, handler: Handler, person: Operator | None) -> None:
        self._handler, self._person = handler, person
        self._serial: str | None = None

    def ask(self, prompt: Prompt) -> str:
        if prompt.serial is not None and (prompt.kind == "device" or prompt.serial != self._serial):
            try:
                self._handler(prompt.serial)
            except Exception as error:
                text = msg(
                    "The handler could not place device {serial}: {cause}.",
                    serial=prompt.serial,
                    cause=str(error).rstrip(".") or type(error).__name__,
                )
                raise BenchError("handler_failed", text) from error
            self._serial = prompt.serial
        return "" if prompt.kind == "device" or not self._person else self._person.ask(prompt)


def command_handler(command: str) -> Handler:
    """No shell is involved: the serial is the last argument, and is in CIRCISO_SERIAL."""
    try:
        words = [word.strip('"') for word in shlex.split(command, posix=os.name != "nt")]
    except ValueError:
        words = []
    if not words:
        raise InputError(msg("The handler “{command}” is not a command.", command=command))
    # Windows hands a batch file's arguments to its shell, whatever the caller does.
    batch = words[0].lower().endswith((".bat", ".cmd"))

    def place(serial: str) -> None:
        done = subprocess.run(
            words if batch else [*words, serial],
            env=os.environ | {"CIRCISO_SERIAL": serial},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            timeout=_TIMEOUT_S,
            check=False,
        )
        # Standard output belongs to the JSON.
        sys.stderr.write(done.stdout.decode(errors="replace"))
        done.check_returncode()

    return place
