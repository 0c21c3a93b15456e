"""The programs that the recipes call, and the folder that they work in."""

import os
import shutil
import subprocess
import sys
from functools import cache
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
HERE = ROOT / "windows"
BUILD = Path(os.environ.get("CIRCISO_BUILD") or ROOT / "build" / "windows").resolve()

_PACKAGES = {"wine": "wine wine64", "makensis": "nsis", "ld": "binutils", "objdump": "binutils"}


def say(text: str) -> None:
    """Print a line now, before the output of the next program."""
    print(text, flush=True)


def require(*programs: str) -> None:
    """Exit, naming what to install, unless these programs are installed."""
    if missing := [name for name in programs if not shutil.which(name)]:
        if "micromamba" in missing:
            sys.exit("Not found: micromamba, which fetches Windows Python from conda-forge.")
        packages = " ".join(sorted({_PACKAGES[name] for name in missing}))
        sys.exit(
            f"Not found: {', '.join(missing)}. On Debian:\n"
            f"  apt-get update && apt-get install --no-install-recommends {packages}"
        )


def call(*command: str | Path, env: dict[str, str] | None = None) -> str:
    """A program's output. Exits with that output if the program fails."""
    done = subprocess.run(
        command,
        env=env,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
    )
    if done.returncode:
        sys.exit(f"{done.stdout}{done.stderr}Failed: {' '.join(map(str, command))}")
    return done.stdout


def emptied(folder: Path) -> Path:
    """This folder, new and empty."""
    if folder.exists():
        shutil.rmtree(folder)
    folder.mkdir(parents=True)
    return folder


def pip(*arguments: str | Path) -> str:
    """Run the recipes' own pip."""
    return call(_tools() / "python", "-m", "pip", "--disable-pip-version-check", *arguments)


def uv(*arguments: str | Path) -> str:
    """Run `uv pip`, which unlike pip reads a requirement's markers as Windows would."""
    return call(_tools() / "uv", "pip", *arguments, env=_uv_environment())


def uv_succeeds(*arguments: str | Path) -> bool:
    """Whether `uv pip` can do this."""
    try:
        uv(*arguments)
    except SystemExit:
        return False
    return True


@cache
def _tools() -> Path:
    folder = BUILD / "tools"
    if not (folder / "bin" / "uv").is_file():
        call(sys.executable, "-m", "venv", "--clear", folder)
        call(folder / "bin" / "python", "-m", "pip", "install", "--quiet", "uv")
    return folder / "bin"


@cache
def _uv_environment() -> dict[str, str]:
    """uv reads none of pip's settings, and a company's mirror is usually named only there."""
    names = {"index-url": "UV_DEFAULT_INDEX", "cert": "SSL_CERT_FILE"}
    settings = {"UV_PYTHON": str(_tools() / "python")}
    for line in pip("config", "list").splitlines():
        key, _, value = line.partition("=")
        if name := names.get(key.rpartition(".")[2]):
            settings[name] = value.strip("'")
    return settings | dict(os.environ)
