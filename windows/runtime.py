"""A folder with Windows CPython and the Windows wheels of what pyproject.toml names."""

import re
import shutil
import sys
import tomllib
import zipfile
from collections.abc import Sequence
from pathlib import Path

from windows.tools import ROOT, emptied, say, uv, uv_succeeds

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]


def requirements(*extras: str) -> list[str]:
    """circiso's dependencies, with those of these extras."""
    found = list(PROJECT["dependencies"])
    for extra in extras:
        for each in PROJECT["optional-dependencies"][extra]:
            own = re.fullmatch(r"circiso\[(.*)\]", each)
            found += requirements(*own[1].replace(" ", "").split(",")) if own else [each]
    return list(dict.fromkeys(found))


class Runtime:
    """An unpacked embeddable CPython for 64-bit Windows."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.exe = folder / "python.exe"
        self.packages = folder / "Lib" / "site-packages"

    def unpack(self, archive: Path) -> None:
        """Replace the folder's content with the interpreter. Exits if the zip holds none."""
        try:
            with zipfile.ZipFile(archive) as opened:
                inside = _interpreter_folder(opened)
                emptied(self.folder)
                for name in opened.namelist():
                    # The embeddable zip is flat; a repacked one may carry pip in subfolders.
                    if re.fullmatch(re.escape(inside) + "[^/]+", name):
                        (self.folder / Path(name).name).write_bytes(opened.read(name))
        except (OSError, ValueError, zipfile.BadZipFile) as error:
            sys.exit(f"{archive}: {error}. Name python.org's python-3.X.Y-embed-amd64.zip.")

    @property
    def library(self) -> Path:
        """The standard library: python311.zip for Python 3.11."""
        return next(self.folder.glob("python3*.zip"))

    @property
    def version(self) -> str:
        """As in 3.11."""
        return f"3.{self.library.stem.removeprefix('python3')}"

    def install(self, wanted: Sequence[str | Path]) -> None:
        """Add these requirements and all that they need."""
        uv(*self._install, *wanted)
        # Launchers for Linux, which would also hold a path of this computer.
        shutil.rmtree(self.packages / "bin", ignore_errors=True)

    def without_wheels(self, wanted: Sequence[str]) -> list[str]:
        """Those of the requirements that cannot be installed from Windows wheels."""
        if uv_succeeds(*self._install, "--dry-run", *wanted):
            return []
        missing = [each for each in wanted if not uv_succeeds(*self._install, "--dry-run", each)]
        say(f"Left out, for want of a Windows wheel: {', '.join(missing)}")
        return missing

    @property
    def _install(self) -> list[str | Path]:
        return [
            "install",
            "--python-platform=x86_64-pc-windows-msvc",
            f"--python-version={self.version}",
            "--only-binary=:all:",
            "--target",
            self.packages,
        ]


def _interpreter_folder(archive: zipfile.ZipFile) -> str:
    for name in sorted(archive.namelist(), key=len):
        if found := re.fullmatch(r"(.*/|)python3(\d+)\._pth", name):
            if int(found[2]) < 11:
                raise ValueError(f"it holds Python 3.{found[2]}, and circiso needs 3.11 or newer")
            exe = archive.read(f"{found[1]}python.exe")
            header = int.from_bytes(exe[0x3C:0x40], "little")
            if exe[header : header + 6] != b"PE\0\0\x64\x86":
                raise ValueError("its Python is not for amd64")
            return found[1]
    raise ValueError("it is not an embeddable Python")
