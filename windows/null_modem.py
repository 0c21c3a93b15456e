"""Two COM ports of a Wine prefix, joined as by a null-modem cable."""

import os
import select
import threading
import tty
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

# Wine gives the low numbers to this computer's own ports.
PORTS = ("COM41", "COM42")


@contextmanager
def null_modem(prefix: Path) -> Iterator[None]:
    """Wine must be running already: its start drops such links."""
    with ExitStack() as cleanup:
        ends = []
        for name in PORTS:
            master, slave = os.openpty()
            cleanup.callback(os.close, master)
            cleanup.callback(os.close, slave)
            tty.setraw(slave)
            link = prefix / "dosdevices" / name.lower()
            link.unlink(missing_ok=True)
            link.symlink_to(os.ttyname(slave))
            cleanup.callback(link.unlink, missing_ok=True)
            ends.append(master)
        done = threading.Event()
        wire = threading.Thread(target=_carry, args=(*ends, done), daemon=True)
        wire.start()
        cleanup.callback(wire.join, 1.0)
        cleanup.callback(done.set)
        yield


def _carry(one: int, other: int, done: threading.Event) -> None:
    while not done.is_set():
        for end in select.select([one, other], [], [], 0.2)[0]:
            os.write(other if end == one else one, os.read(end, 4096))
