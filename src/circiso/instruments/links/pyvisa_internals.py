"""All that circiso uses of pyvisa-py beyond its public interface. pyproject.toml bounds it."""

import importlib
import re
import socket
import sys
from typing import Any

_UNAVAILABLE = re.compile("No class registered|Please install|could not locate|properly installed")
_OPEN_MS = 10_000
_SUCCESS = 0


def missing_support(address: str, error: ValueError) -> str | None:
    """Why pyvisa-py can open no address of this kind, if that is what its error means."""
    if not _UNAVAILABLE.search(str(error)):
        return None
    if address.upper().startswith("ASRL"):
        try:
            # pyvisa-py keeps quiet about why this failed.
            importlib.import_module("pyvisa_py.serial")
        except Exception as cause:
            return f"pyserial: {cause}"
    return str(error)


def spelling_of(address: str) -> str:
    """On Windows pyvisa-py puts COM before a serial port's name, even before COM3."""
    return re.sub("(?i)^ASRLCOM", "ASRL", address) if sys.platform == "win32" else address


def mend_sockets() -> None:
    """Have a SOCKET resource say at once why it cannot connect.

    On Windows pyvisa-py does not see a refusal: it waits out the time-out, and gives a bare number.
    """
    importlib.import_module("pyvisa_py.tcpip").TCPIPSocketSession._connect = _connect


def _connect(session: Any) -> int:
    connection = socket.socket(socket.AF_INET, socket.SOCK_STREAM)
    try:
        connection.settimeout((session.open_timeout or _OPEN_MS) / 1000.0)
        connection.connect((session.parsed.host_address, int(session.parsed.port)))
        connection.settimeout(None)
    except OSError as error:
        connection.close()
        # A TimeoutError would be told as an instrument that is there and does not reply.
        raise ConnectionError(str(error)) from error
    session.interface = connection
    return _SUCCESS


def library_of(manager: Any) -> str:
    """The kind and the path of the VISA library behind a resource manager."""
    return f"{type(manager.visalib).__name__}, {manager.visalib.library_path}"


def socket_of(resource: Any) -> socket.socket | None:
    """The socket under a SOCKET resource, or None if a vendor's VISA opened it."""
    session = getattr(resource.visalib, "sessions", {}).get(resource.session)
    interface = getattr(session, "interface", None)
    return interface if isinstance(interface, socket.socket) else None
