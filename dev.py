"""Set up a private environment in .venv, then run the demo, the tests or another job.

python3 dev.py demo | test | lint [arguments for circiso demo or pytest]
python3 dev.py manual [arguments for mkdocs build]  (the pages that Help opens)
python3 dev.py test-browser [arguments for pytest]  (the page in Chromium, which `test` leaves out)
python3 dev.py test-lowest [arguments for pytest]   (at the lowest versions allowed)
python3 dev.py test-windows | installer [--help]    (on Linux; see docs/architecture.md)
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
LOWEST = ROOT / "build" / "lowest"
SCRIPTS = "Scripts" if os.name == "nt" else "bin"
BIN = VENV / SCRIPTS
PYTHON = str(BIN / "python")
WINDOWS_JOBS = {"test-windows": "windows.suite", "installer": "windows.installer"}


def install(extras: str) -> None:
    """Once for each state of pyproject.toml, so that later runs need no network."""
    stamp = VENV / "circiso-installed"
    state = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    if stamp.is_file() and stamp.read_text() in (state + extras, state + "[dev]"):
        return
    print(f"Installing circiso into {VENV} (the first time takes a few minutes)", flush=True)
    if not (VENV / "pyvenv.cfg").is_file() or not list(BIN.glob("pip*")):
        venv.create(VENV, with_pip=True)
    pip = [PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    if subprocess.call([*pip, "--editable", f".{extras}"], cwd=ROOT):
        sys.exit("The installation failed. With no network, see docs/how-to/install.md.")
    stamp.write_text(state + extras)


def install_lowest() -> str:
    """A new environment with each dependency at its lower bound. Returns its Python."""
    print(f"Installing the lowest versions into {LOWEST}", flush=True)
    venv.create(LOWEST, clear=True, with_pip=True)
    python, pins = str(LOWEST / SCRIPTS / "python"), str(LOWEST / "pins.txt")
    uv, own = [python, "-m", "uv", "--quiet", "pip"], ["--python", python]
    steps = [
        [python, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "uv"],
        # Pinned first and alone, so that no tool of the tests can lift a version unseen.
        [*uv, "compile", *own, "--resolution=lowest-direct", "pyproject.toml", "-o", pins],
        [*uv, "install", *own, "--constraint", pins, "--editable", ".[dev]"],
    ]
    if any(subprocess.call(step, cwd=ROOT) for step in steps):
        sys.exit("The lowest versions that pyproject.toml allows cannot be installed.")
    return python


def run_tests(python: str, arguments: list[str]) -> int:
    # Many tests wait, hence the spare process; the slow ones come last, hence the stealing.
    shared = ["-n", str(min((os.cpu_count() or 1) + 1, 4)), "--dist=worksteal"]
    # The processes already fill the cores, so numpy's own threads would only spin.
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    command = [python, "-m", "pytest", "-q", *shared, *arguments]
    return abs(subprocess.call(command, cwd=ROOT, env=environment))


def main() -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("circiso needs Python 3.11 or newer.")
    job, arguments = " ".join(sys.argv[1:2]), sys.argv[2:]
    if job in WINDOWS_JOBS:
        if os.name == "nt":
            sys.exit("This job runs on Linux. On Windows, run the tests with: py dev.py test")
        environment = os.environ | {"PYTHONPATH": str(ROOT)}
        recipe = [sys.executable, "-m", WINDOWS_JOBS[job], *arguments]
        return subprocess.call(recipe, env=environment)
    if job == "test-lowest":
        # Old libraries call what their own, newest, dependencies have since deprecated.
        return run_tests(install_lowest(), ["-W", "ignore::DeprecationWarning", *arguments])
    if job not in ("demo", "test", "test-browser", "lint", "manual"):
        sys.exit(__doc__)
    install("" if job == "demo" else "[dev]")
    if job == "demo":
        return subprocess.call([PYTHON, "-m", "circiso", "demo", *arguments])
    if job == "test":
        return run_tests(PYTHON, arguments or ["-m", "not browser"])
    if job == "test-browser":
        return run_tests(PYTHON, ["-m", "browser", *arguments])
    if job == "manual":
        return subprocess.call([PYTHON, "-m", "mkdocs", "build", "--strict", *arguments], cwd=ROOT)
    commands = [
        [PYTHON, "-m", "ruff", "check", "."],
        [PYTHON, "-m", "ruff", "format", "--check", "."],
        [PYTHON, "-m", "mypy", "--strict", "src", "examples/driver-plugin/circiso_example_driver"],
        [str(BIN / "lint-imports")],
    ]
    return max(abs(subprocess.call(command, cwd=ROOT)) for command in commands)


if __name__ == "__main__":
    sys.exit(main())
