"""A Wine prefix that can run circiso's wheels. What Wine 8 lacks goes into the prefix alone."""

import fcntl
import os
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from windows.conda_forge import c_runtime
from windows.tools import BUILD, call, emptied, require, say

# Rust's standard library imports it: pydantic-core, typst.
_BCRYPT = "LIBRARY bcryptprimitives.dll\nEXPORTS\nProcessPrng=advapi32.SystemFunction036\n"
WINE_ONLY = ("ucrtbase.dll", "bcryptprimitives.dll")


def windows_path(path: Path) -> str:
    """A path of this computer as programs under Wine spell it."""
    return "Z:" + str(path.resolve()).replace("/", "\\")


class Wine:
    """One prefix. As a Russian PC its code pages are cp1251 and cp866; else cp1252 and cp437."""

    def __init__(self, prefix: Path, *, russian: bool) -> None:
        self.drive_c = prefix / "drive_c"
        inherited = {
            name: value
            for name, value in os.environ.items()
            if not name.startswith(("PYTHON", "LANG", "LC_", "WINE", "DISPLAY", "WAYLAND"))
        }
        self.environment = inherited | {
            "WINEPREFIX": str(prefix),
            "WINEDEBUG": "-all",
            "WINEDLLOVERRIDES": "mscoree,mshtml,winemenubuilder.exe=;ucrtbase=n,b",
            **(_russian_locale() if russian else {"LC_ALL": "C.UTF-8"}),
        }

    def output(self, *command: str | Path, cwd: Path | None = None) -> tuple[int, bytes]:
        """A Windows program's exit status and all that it printed."""
        with self.start(*command, cwd=cwd) as process:
            printed = process.communicate()[0]
        return process.returncode, printed

    def status(self, *command: str | Path) -> int:
        """For a program with windows: Wine's desktop would inherit its pipes and keep them open."""
        return self._quietly("wine", *command)

    def start(self, *command: str | Path, cwd: Path | None = None) -> "subprocess.Popen[bytes]":
        """Python under Wine dies at its start unless its streams are pipes or a terminal."""
        return subprocess.Popen(
            ["wine", *command],
            cwd=cwd,
            env=self.environment,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
        )

    def boot(self) -> None:
        """Start Wine's own services, which would otherwise hold the first program's pipes."""
        self._quietly("wineserver", "--persistent")
        self._quietly("wine", "wineboot")

    def stop(self) -> None:
        """End this prefix's programs, and no others."""
        self._quietly("wineserver", "--kill")
        self._quietly("wineserver", "--wait")

    def create(self) -> None:
        """Make the prefix a Windows 10 with the two libraries that Wine 8 lacks."""
        self.boot()
        self._quietly("wine", "winecfg", "-v", "win10")
        self.stop()
        system = self.drive_c / "windows" / "system32"
        if not system.is_dir():
            sys.exit("Wine could not make a prefix. Is wine64 installed?")
        for folder in self.drive_c.glob("users/*/*"):
            # Wine links Desktop, Documents and the like to the real home folder.
            if folder.is_symlink():
                folder.unlink()
                folder.mkdir()
        for library in _missing_libraries():
            (system / library.name).unlink(missing_ok=True)
            shutil.copy(library, system)

    def _quietly(self, *command: str | Path) -> int:
        nowhere = subprocess.DEVNULL
        return subprocess.call(
            command, env=self.environment, stdin=nowhere, stdout=nowhere, stderr=nowhere
        )


@contextmanager
def running(prefix: Path, *, russian: bool, new: bool = False) -> Iterator[Wine]:
    """Wine in this prefix, which is made if need be. Nothing of it runs afterwards."""
    require("wine", "ld")
    wine, ready = Wine(prefix, russian=russian), prefix / "circiso-ready"
    with _alone_in(prefix):
        try:
            if new or not ready.exists():
                say(f"Making a Wine prefix in {prefix}")
                emptied(prefix)
                wine.create()
                ready.touch()
            wine.boot()
            yield wine
        finally:
            wine.stop()


@contextmanager
def _alone_in(prefix: Path) -> Iterator[None]:
    """The end of one run would end another's programs."""
    prefix.parent.mkdir(parents=True, exist_ok=True)
    with prefix.with_suffix(".lock").open("w") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            sys.exit(f"{prefix} is in use. Wait, or name another folder in CIRCISO_BUILD.")
        yield


def _missing_libraries() -> list[Path]:
    folder = BUILD / "wine-only"
    bcrypt = folder / "bcryptprimitives.dll"
    if not bcrypt.is_file():
        (emptied(folder) / "bcrypt.def").write_text(_BCRYPT)
        call("ld", "-m", "i386pep", "--shared", "-e", "0", "-o", bcrypt, folder / "bcrypt.def")
    # numpy needs the complex functions of Microsoft's C runtime.
    return [c_runtime(), bcrypt]


def _russian_locale() -> dict[str, str]:
    name, folder = "ru_RU.UTF-8", BUILD / "locales"
    if not (folder / name / "LC_CTYPE").is_file():
        if not Path("/usr/share/i18n/locales/ru_RU").is_file():
            sys.exit("A Russian locale cannot be made. On Debian: apt-get install locales")
        call("localedef", "-i", "ru_RU", "-f", "UTF-8", emptied(folder) / name)
    return {"LOCPATH": str(folder), "LC_ALL": name}
