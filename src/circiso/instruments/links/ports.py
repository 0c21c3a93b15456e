"""The open ports of one bench, each locked against a second circiso on this computer."""

import hashlib
import os
import tempfile
from collections.abc import Callable, Mapping
from contextlib import ExitStack, suppress
from pathlib import Path

import filelock

from circiso.core.text import msg
from circiso.errors import BenchError, InputError
from circiso.instruments.clock import Clock
from circiso.instruments.links.folder_port import FolderPort
from circiso.instruments.links.prologix import PrologixPort, adapter_address
from circiso.instruments.links.visa_port import VisaPort
from circiso.instruments.links.watched_folder import Reader, WatchedFolder
from circiso.specs.profile import FOLDER, Profile
from circiso.specs.sections.equipment import Remote, Role

_MAIN_DEVICES = ("inst0", "hislip0", "hislip0,4880")
_USUAL_GPIB_ADDRESS = 16


class Ports:
    """`addresses` replace those of the bench file; a simulator's are known only once it runs.

    `after_write` lets a simulator in this process answer at once. `read` reads the files of a
    watched folder, since this layer knows no file format.
    """

    def __init__(
        self,
        visa: str,
        addresses: Mapping[Role, str] | None = None,
        after_write: Mapping[Role, Callable[[], None]] | None = None,
        read: Reader | None = None,
    ) -> None:
        self._read = read
        # The bench's time; a simulator puts its own here.
        self.clock = Clock()
        self._after_write = after_write or {}
        self._visa = visa
        self._addresses = addresses or {}
        self._ports: dict[Role, VisaPort] = {}
        self._locked: set[str] = set()
        self._cleanup = ExitStack()

    def get(self, role: Role, remote: Remote, profile: Profile) -> VisaPort:
        if role not in self._ports:
            address = self._addresses.get(role) or remote.address or ""
            self._ports[role] = self._new_port(role, address, remote, profile)
            self._ports[role].after_write = self._after_write.get(role)
            self._cleanup.callback(self._ports[role].close)
        return self._ports[role]

    def close(self) -> None:
        self._cleanup.close()
        self._ports.clear()
        self._locked.clear()

    def _new_port(self, role: Role, address: str, remote: Remote, profile: Profile) -> VisaPort:
        if profile.protocol == FOLDER and self._read is not None:
            self._lock(role, address, os.path.normcase(os.path.realpath(address)))
            return FolderPort(WatchedFolder(Path(address), self._read))
        adapter = adapter_address(address)
        instrument = _instrument_at(role, adapter or address, self._visa)
        if adapter is not None and instrument in self._locked:
            text = msg("{role}.address: a Prologix adapter serves only one instrument.", role=role)
            raise InputError(text)
        self._lock(role, address, instrument)
        if adapter is not None:
            on_bus = _USUAL_GPIB_ADDRESS if remote.gpib_address is None else remote.gpib_address
            return PrologixPort(adapter, self._visa, remote.timeout_s, on_bus)
        settings = profile.link.model_copy(update={"baud": remote.baud or profile.link.baud})
        return VisaPort(address, self._visa, settings, remote.timeout_s)

    def _lock(self, role: Role, address: str, instrument: str) -> None:
        # VISA's own locks do nothing on sockets and serial ports.
        if instrument in self._locked:
            return
        name = hashlib.sha256(instrument.encode()).hexdigest()[:24]
        path = Path(tempfile.gettempdir()) / f"circiso-{name}.lock"
        lock = filelock.FileLock(path, mode=0o666, thread_local=False)
        try:
            lock.acquire(timeout=0)
        except (filelock.Timeout, PermissionError):
            raise BenchError.of("instrument_busy", address=address) from None
        self._locked.add(instrument)
        self._cleanup.callback(lock.release)
        if role in self._addresses:
            # A simulator's address is never used again, so its lock file would only pile up.
            self._cleanup.callback(_remove, path)


def _remove(path: Path) -> None:
    with suppress(OSError):
        path.unlink()


def _instrument_at(role: Role, address: str, visa: str) -> str:
    """One name for the spellings of an address that reach the same instrument."""
    from pyvisa import rname

    try:
        parsed = rname.parse_resource_name(address)
    except ValueError:
        if visa != "@py":
            return address.lower()  # a vendor's VISA has aliases
        text = msg(
            "{role}.address: “{address}” is not a VISA resource like "
            "TCPIP0::127.0.0.1::5025::SOCKET or ASRL3::INSTR.",
            role=role,
            address=address,
        )
        raise InputError(text) from None
    host = str(getattr(parsed, "host_address", "")).lower().replace("localhost", "127.0.0.1")
    if host:
        # Other ports of a host may be other instruments; its VXI-11, HiSLIP and 5025 are one.
        port = str(getattr(parsed, "port", "5025"))
        device = str(getattr(parsed, "lan_device_name", "inst0")).lower()
        return f"{host}:{port}:{'' if device in _MAIN_DEVICES else device}"
    board = str(getattr(parsed, "board", ""))
    if board.startswith("/"):
        return os.path.realpath(board)
    return str(parsed).lower().replace("asrlcom", "asrl")
