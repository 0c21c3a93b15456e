"""conda-forge's Windows build of CPython, for the tests, and Microsoft's C runtime beside it."""

import sys
import zipfile
from pathlib import Path

from windows.tools import BUILD, call, emptied, require

# That of this interpreter, which compiles the standard library.
_VERSION = f"{sys.version_info.major}.{sys.version_info.minor}"
_BINARIES = (
    *("python.exe", "pythonw.exe", "python3*.dll", "vcruntime140*.dll", "LICENSE*", "DLLs/*.pyd"),
    *(f"Library/bin/{name}*.dll" for name in ("ffi", "lib", "sqlite3", "zlib")),
)
_NOT_EMBEDDED = {"ensurepip", "idlelib", "lib2to3", "site-packages", "test", "tkinter", "venv"}


def c_runtime() -> Path:
    """ucrtbase.dll, which every Windows 10 has."""
    return _packages() / "ucrtbase.dll"


def embeddable_zip() -> Path:
    """The interpreter, laid out as python.org's embeddable zip is."""
    source = _packages()
    name = f"python{_VERSION.replace('.', '')}"
    packed = source.parent / f"{name}-embed.zip"
    if not packed.is_file():
        library, draft = source.parent / f"{name}.zip", packed.with_suffix(".part")
        with zipfile.PyZipFile(library, "w", zipfile.ZIP_DEFLATED) as modules:
            for path in sorted((source / "Lib").iterdir()):
                if path.name not in _NOT_EMBEDDED and (path.is_dir() or path.suffix == ".py"):
                    modules.writepy(path)
        binaries = {path.name: path for pattern in _BINARIES for path in source.glob(pattern)}
        with zipfile.ZipFile(draft, "w") as archive:
            for path in (library, *binaries.values()):
                archive.write(path, path.name)
            archive.writestr(f"{name}._pth", f"{library.name}\n.\n")
        draft.rename(packed)
    return packed


def _packages() -> Path:
    folder = BUILD / f"conda-forge-{_VERSION}"
    packages, ready = folder / "packages", folder / "ready"
    if not ready.is_file():
        require("micromamba")
        emptied(folder)
        call(
            *("micromamba", "create", "--yes", "--quiet", "--no-pyc", "--prefix", packages),
            *("--platform=win-64", "--override-channels", "--channel=conda-forge"),
            *(f"python={_VERSION}", "ucrt"),
        )
        ready.touch()
    return packages
