"""A scanner and the operator share one keyboard, and its buffer."""

import os
import sys

from rich.text import Text as Styled

from circiso.cli.terminal import Terminal
from circiso.core.text import msg

# A scanner that ends its code with CR LF sends the second this much later at most.
_SETTLE_S = 0.1


def at_keyboard() -> bool:
    return bool(sys.stdin and sys.stdin.isatty())


def drop_typed_ahead(terminal: Terminal) -> None:
    """An Enter from before a prompt cannot say that what the prompt asks for was done."""
    if at_keyboard():
        for line in _waiting().split():
            say_ignored(terminal, line)


def say_ignored(terminal: Terminal, typed: str) -> None:
    text = msg("“{text}” was ignored: the station was not waiting for a scan.", text=typed[:40])
    terminal.err.print(Styled(terminal.words(text), "yellow"), soft_wrap=True)


def _waiting() -> str:
    typed = ""
    if sys.platform == "win32":
        import msvcrt
        import time

        time.sleep(_SETTLE_S)
        while msvcrt.kbhit():
            typed += msvcrt.getwch()
    else:
        import select

        while select.select([sys.stdin], [], [], _SETTLE_S)[0]:
            if not (data := os.read(sys.stdin.fileno(), 4096)):
                break
            typed += data.decode(errors="replace")
    return typed
