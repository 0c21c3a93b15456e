"""The hook that has a robot or a jig put each device in place."""

import os
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable

from circiso.app.authority.rights import NEW_PASSWORD, PASSWORD
from circiso.core.text import msg
from circiso.errors import BenchError, InputError
from circiso.instruments.operator import Operator, Prompt
from circiso.specs.decoding import decode_piped

Handler = Callable[[str], object]

_TIMEOUT_S = 600.0
_SOCKET = "CIRCISO_SOCKET"


class HandlerOperator:
    """Calls the handler once for each device; other prompts go to `person`."""

    def __init__(self, handler: Handler, person: Operator | None) -> None:
        self._handler, self._person = handler, person
        self._serial: str | None = None

    def ask(self, prompt: Prompt) -> str:
        if prompt.serial is not None and (prompt.kind == "device" or prompt.serial != self._serial):
            self._place(prompt.serial, prompt.socket)
            self._serial = prompt.serial
        return "" if prompt.kind == "device" or not self._person else self._person.ask(prompt)

    def _place(self, serial: str, socket: int | None) -> None:
        # In the program's own environment, so that a Python function finds it as a command does.
        if socket is not None:
            os.environ[_SOCKET] = str(socket)
        try:
            cause = "False" if self._handler(serial) is False else None
        except (Exception, SystemExit) as error:
            cause = str(error).rstrip(".") or type(error).__name__
        finally:
            os.environ.pop(_SOCKET, None)
        if cause is not None:
            raise BenchError.of("handler_failed", serial=serial, cause=cause)


def command_handler(command: str) -> Handler:
    """No shell is involved: the serial is the last argument, and is in CIRCISO_SERIAL."""
    words = _words(command)
    program = shutil.which(words[0]) if words else None
    if program is None:
        raise InputError(msg("The handler “{command}” is not a command.", command=command))
    # Windows hands a batch file's arguments to its shell, whatever the caller does.
    batch = program.lower().endswith((".bat", ".cmd"))

    def place(serial: str) -> None:
        # A file: a pipe would stay open in any server that the handler leaves running.
        with tempfile.TemporaryFile() as output:
            try:
                status = subprocess.call(
                    [program, *words[1:], *([] if batch else [serial])],
                    env=_without_passwords() | {"CIRCISO_SERIAL": serial},
                    stdin=subprocess.DEVNULL,
                    stdout=output,
                    timeout=_TIMEOUT_S,
                )
            except subprocess.TimeoutExpired:
                # Its own words quote the command line, which the record should not keep.
                raise TimeoutError(f"timeout, {_TIMEOUT_S:g} s") from None
            # Standard output belongs to the JSON.
            output.seek(0)
            sys.stderr.write(_text(output.read()))
        if status:
            raise ChildProcessError(f"exit status {status}")

    return place


def _without_passwords() -> dict[str, str]:
    return {k: v for k, v in os.environ.items() if k not in (PASSWORD, NEW_PASSWORD)}


def _text(printed: bytes) -> str:
    try:
        return decode_piped(printed)
    except InputError:
        return printed.decode(errors="replace")


def _words(command: str) -> list[str]:
    try:
        if os.name == "nt":
            # A backslash is part of a path there, and this mode leaves the quotes on.
            return [word.strip('"') for word in shlex.split(command, posix=False)]
        return shlex.split(command)
    except ValueError:
        return []
