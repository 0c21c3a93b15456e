"""Build one file that installs circiso, with its own Python, on an offline Windows PC."""

import argparse
import hashlib
import io
import os
import re
import runpy
import shutil
import sys
import zipfile
from pathlib import Path

from windows.conda_forge import embeddable_zip
from windows.runtime import PROJECT, Runtime, requirements
from windows.tools import BUILD, HERE, ROOT, call, emptied, pip, require, say

# On Windows, GPIB and USB go through a vendor's VISA.
_EXTRAS_LEFT_OUT = ("dev", "mutation", "gpib", "usb")
_MAX_PATH = 259
# What Python adds to a module's path: __pycache__\, .cpython-311.pyc and a draft's number.
_CACHE_CHARACTERS = 40
_VISUAL_C = re.compile(r"DLL Name: ((?:msvcp|vcruntime|vcomp|concrt)1\S+)", re.IGNORECASE)
_CONSOLE = '@set "PATH=%~dp0;%PATH%"\r\n@circiso --help\r\n'


def build(python: Path | None, out: Path, *, quick: bool) -> Path:
    """Returns the installer's path. One with the tests' Python has `test` in its name."""
    require("makensis", "objdump")
    version = runpy.run_path(str(ROOT / "src" / "circiso" / "version.py"))["__version__"]
    work = emptied(BUILD / "installer")
    program = _stage(python or embeddable_zip(), work)
    if missing := missing_libraries(program):
        sys.exit(f"A new Windows lacks these, and no wheel brings them: {', '.join(missing)}")
    listed = contents(program)
    (work / "installed.txt").write_text("\r\n".join([*listed, ""]), "utf-16-le", newline="")
    longest = max(len(name) + _CACHE_CHARACTERS * name.endswith(".py") for name in listed)
    kind = "" if python else "-test"
    setup = work / f"circiso-{version}{kind}-setup.exe"
    defined = {
        "VERSION": version,
        "WORK": work,
        "SETUP": setup,
        "COMPRESSOR": "zlib" if quick else "/SOLID lzma",
        "LONGEST_FOLDER": _MAX_PATH - 1 - longest,
        "SIZE_KB": sum(path.stat().st_size for path in program.rglob("*")) // 1024,
    }
    say("Compressing")
    call(
        *("makensis", "-V2", "-WX", "-INPUTCHARSET", "UTF8"),
        *(f"-D{name}={value}" for name, value in defined.items()),
        HERE / "circiso.nsi",
        env=os.environ | {"LC_ALL": "C.UTF-8"},
    )
    out.mkdir(parents=True, exist_ok=True)
    return Path(shutil.move(setup, out / setup.name)).resolve()


def _stage(python: Path, work: Path) -> Path:
    """The program's folder, as it will be on the PC."""
    program = work / "program"
    runtime = Runtime(program / "runtime")
    runtime.unpack(python)
    digest = hashlib.sha256(runtime.library.read_bytes()).hexdigest()
    say(f"Python {runtime.version} from {python}; {runtime.library.name} has SHA-256 {digest}")
    # This file also shuts out PYTHONPATH and any other Python on the PC.
    search = [runtime.library.name, ".", "Lib\\site-packages", "import site", ""]
    runtime.library.with_suffix("._pth").write_text("\n".join(search))
    pip("wheel", "--no-deps", "--wheel-dir", work, ROOT)
    extras = [name for name in PROJECT["optional-dependencies"] if name not in _EXTRAS_LEFT_OUT]
    runtime.install([*requirements(*extras), *work.glob("circiso-*.whl")])
    if not (runtime.packages / "circiso" / "data" / "manual" / "index.html").is_file():
        sys.exit("The wheel was built without the manual, so Help would show nothing.")
    for folder in runtime.packages.glob("*.dist-info"):
        # They hold paths of this computer.
        for name in ("direct_url.json", "uv_cache.json"):
            (folder / name).unlink(missing_ok=True)
    (runtime.packages / ".lock").unlink(missing_ok=True)
    (program / "circiso.exe").write_bytes(_launcher(work))
    (program / "console.cmd").write_text(_CONSOLE, newline="")
    return program


def _launcher(work: Path) -> bytes:
    """The circiso.exe that pip would make on Windows, but for any folder."""
    pip("install", "--no-deps", "--target", work / "launcher", "distlib>=0.3.9,<0.5")
    script = io.BytesIO()
    with zipfile.ZipFile(script, "w") as archive:
        archive.write(ROOT / "src" / "circiso" / "__main__.py", "__main__.py")
    stub = (work / "launcher" / "distlib" / "t64.exe").read_bytes()
    return stub + b"#!<launcher_dir>\\runtime\\python.exe -s\n" + script.getvalue()


def contents(program: Path) -> list[str]:
    """All that an uninstaller may remove. A folder ends in a backslash, and follows its files."""
    return [
        "\\".join(path.relative_to(program).parts) + "\\" * path.is_dir()
        for path in sorted(program.rglob("*"), reverse=True)
    ]


def missing_libraries(program: Path) -> list[str]:
    """Visual C++ libraries that are used but not carried. Wine has its own, so no test sees it."""
    binaries = [path for path in program.rglob("*") if path.suffix.lower() in (".dll", ".pyd")]
    used = {name.lower() for p in binaries for name in _VISUAL_C.findall(call("objdump", "-p", p))}
    return sorted(used - {path.name.lower() for path in binaries})


def main() -> None:
    parser = argparse.ArgumentParser("dev.py installer", description=__doc__)
    parser.add_argument(
        "--python",
        type=Path,
        metavar="ZIP",
        help="for a release, python.org's embeddable zip for amd64; by default conda-forge's build",
    )
    parser.add_argument("--out", type=Path, default=ROOT / "dist", help="by default dist")
    parser.add_argument("--quick", action="store_true", help="compress less, in less time")
    parser.add_argument("--check", action="store_true", help="then try it in a new Wine prefix")
    options = parser.parse_args()
    setup = build(options.python, options.out, quick=options.quick)
    say(f"Wrote {setup} ({setup.stat().st_size / 1e6:.0f} MB)")
    if "-test-" in setup.name:
        say("Its Python is conda-forge's, for tests. For a release give --python ZIP.")
    if options.check:
        from windows.installer_check import check

        check(setup)


if __name__ == "__main__":
    main()
