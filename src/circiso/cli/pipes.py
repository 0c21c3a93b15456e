"""Output that nobody reads any more, as after `| head -1`, is no failure."""

import errno
import io
import sys
from typing import Any


class _Forgiving(io.FileIO):
    """Once the reader has gone, drops what is written: a lot goes on, and keeps its status."""

    def write(self, data: Any, /) -> int:
        try:
            return super().write(data)
        except OSError as error:
            # Windows calls a closed pipe an invalid argument.
            if error.errno not in (errno.EPIPE, errno.EINVAL):
                raise
            return len(data)


def forgive_closed_pipes() -> None:
    """Put standard output and error, where they are not a terminal, on such a file."""
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is not None and stream is getattr(sys, f"__{name}__") and not stream.isatty():
            stream.flush()
            raw = _Forgiving(stream.fileno(), "w", closefd=False)
            text = io.TextIOWrapper(io.BufferedWriter(raw), stream.encoding, line_buffering=True)
            setattr(sys, name, text)
