"""A run's traffic with its instruments and its operator."""

from dataclasses import dataclass

from circiso.core.text import Text


# Not frozen: a device has hundreds, and a frozen one takes four times as long to make.
@dataclass(slots=True)
class Exchange:
    """`error` holds the code and text of a fault that came instead of the reply."""

    channel: str
    action: str
    sent: bytes = b""
    received: bytes = b""
    error: tuple[str, Text] | None = None
    link_error: bool = False


@dataclass(frozen=True)
class Chunk:
    """The exchanges committed with one pair or with the result.

    `opens` marks the first chunk after the program started on the run, or resumed it.
    """

    opens: bool
    exchanges: tuple[Exchange, ...]
