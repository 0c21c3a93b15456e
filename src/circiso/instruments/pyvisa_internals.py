"""All that circiso uses of pyvisa-py beyond its public interface. pyproject.toml bounds it."""

import socket
from typing import Any


def socket_of(resource: Any) -> socket.socket | None:
    """The socket under a SOCKET resource, or None if a vendor's VISA opened it."""
    session = getattr(resource.visalib, "sessions", {}).get(resource.session)
    interface = getattr(session, "interface", None)
    return interface if isinstance(interface, socket.socket) else None


def whole_reads(count: int) -> int:
    """As many of `count` waiting bytes as can be read with nothing left in pyvisa-py's buffer.

    It reads in 4096s, and would keep any surplus from select's sight.
    """
    return count if count < 4096 else count - count % 4096
