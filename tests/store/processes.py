"""The command line in processes of its own, forked from one that has done the slow imports."""

import io
import multiprocessing
import os
import sys
from contextlib import suppress

from circiso.cli.main import app

if "forkserver" in multiprocessing.get_all_start_methods():
    CONTEXT = multiprocessing.get_context("forkserver")
    CONTEXT.set_forkserver_preload(
        [
            *(f"circiso.{name}" for name in ("app.measure", "cli.main", "cli.progress")),
            *("alembic.command", "psycopg", "pyvisa_py", "sqlalchemy.dialects.postgresql"),
        ]
    )
else:
    CONTEXT = multiprocessing.get_context("spawn")


class _Output(io.TextIOBase):
    encoding = "utf-8"

    def __init__(self, pipe):
        self._pipe = pipe

    def write(self, text):
        if text:
            self._pipe.send(text)
        return len(text)


def _main(arguments, pipe, barrier, keyboard):
    sys.stdout = sys.stderr = _Output(pipe)
    if keyboard is not None:
        sys.stdin = os.fdopen(os.open(keyboard, os.O_RDONLY))
    if barrier is not None:
        barrier.wait()
    app([*arguments, "--lang", "en"])


class Program:
    """With a barrier, it starts together with the others that have it. `keyboard` is a tty."""

    def __init__(self, *arguments, barrier=None, keyboard=None):
        self._pipe, theirs = CONTEXT.Pipe(duplex=False)
        given = (list(map(str, arguments)), theirs, barrier, keyboard)
        self.process = CONTEXT.Process(target=_main, args=given, daemon=True)
        self.process.start()
        theirs.close()

    def read(self):
        """The next thing that it prints; empty once it has ended."""
        with suppress(EOFError, OSError):
            return self._pipe.recv()
        return ""

    def finish(self):
        """Its exit status and the rest of its output."""
        with self._pipe:
            said = "".join(iter(self.read, ""))
        self.process.join()
        return self.process.exitcode, said
