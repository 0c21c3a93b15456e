"""A watched folder behind a port, so that the tape records it as it does any instrument."""

import json
from collections.abc import Callable

import numpy as np

from circiso.instruments.links.visa_port import VisaPort
from circiso.instruments.links.watched_folder import Wanted, WatchedFolder
from circiso.specs.profile import LinkSettings


class FolderPort(VisaPort):
    """Takes `remember`, `mark`, `give up` and `look SWEEP`.

    The last is answered with a block: empty, or a file's name, a line end and its matrices.
    """

    def __init__(self, folder: WatchedFolder) -> None:
        super().__init__(str(folder.path), "", LinkSettings(), 0.0)
        self._folder = folder

    def open(self) -> bool:
        return False

    def write(self, data: bytes) -> None:
        command, _, argument = data.decode().strip().partition(" ")
        if command == "look":
            self._answer(self._look(json.loads(argument)))
        elif command == "give":
            self._folder.give_up()
        else:
            {"remember": self._folder.remember, "mark": self._folder.mark}[command]()

    def _look(self, sweep: dict[str, list[int]]) -> bytes:
        start_hz, stop_hz, points = sweep["axis"]
        first, second = sweep["ports"]
        cells = [divmod(cell, 2) for cell in sweep["cells"]]
        found = self._folder.look(
            Wanted(np.linspace(start_hz, stop_hz, points), (first, second), cells)
        )
        if found is None:
            return b""
        return json.dumps(found[0]).encode() + b"\n" + found[1].astype("<c16").tobytes()

    def _answer(self, block: bytes) -> None:
        self._buffer += b"#9%09d" % len(block) + block

    def _receive(self, deadline: float, tick: Callable[[], None], count: int = 0) -> None:
        raise TimeoutError
