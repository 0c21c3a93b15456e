"""Run the tests on Windows CPython under Wine. Other arguments go to pytest."""

import argparse
import hashlib
import os
import re
import shutil
import sys
from pathlib import Path

from windows.conda_forge import embeddable_zip
from windows.null_modem import PORTS, null_modem
from windows.runtime import Runtime, requirements
from windows.tools import BUILD, HERE, ROOT, say
from windows.wine import running, windows_path

# Every test's own folder lies in it.
_TEMPORARY = "Стенд №1"
_NONE_SELECTED = 5


def prepared(python: Path) -> Runtime:
    """The interpreter with the tests' dependencies, made again when those change."""
    runtime, wanted = Runtime(BUILD / "test-python"), requirements("dev")
    stamp = runtime.folder / "circiso-installed"
    state = hashlib.sha256(repr((python, wanted)).encode()).hexdigest()
    if not stamp.is_file() or stamp.read_text() != state:
        say(f"Installing Windows Python and the tests' dependencies into {runtime.folder}")
        runtime.unpack(python)
        # With this file Python would ignore PYTHONPATH, which tests of plug-ins set.
        runtime.library.with_suffix("._pth").unlink()
        missing = [each for each in runtime.without_wheels(wanted) if each not in requirements()]
        runtime.install([each for each in wanted if each not in missing])
        names = (re.split(r"[^\w.-]", each)[0] for each in missing)
        (runtime.packages / "without-wheels.txt").write_text("\n".join(names))
        stamp.write_text(state)
    shutil.copy(HERE / "wine_gaps.py", runtime.packages / "sitecustomize.py")
    return runtime


def parts() -> dict[str, list[str]]:
    """The whole suite by folder. In one process, Wine 8's heap grows several times slower."""
    files = [path.relative_to(ROOT) for path in sorted((ROOT / "tests").rglob("test_*.py"))]
    found: dict[str, list[str]] = {}
    for path in files:
        found.setdefault(path.parent.as_posix(), []).append(path.as_posix())
    return found


def run(arguments: list[str], python: Path | None, *, russian: bool) -> tuple[int, str]:
    """pytest's status and summary line, from a Wine that is started for it."""
    prefix = BUILD / "test-prefix"
    with running(prefix, russian=russian) as wine, null_modem(prefix):
        runtime = prepared(python or embeddable_zip())
        (wine.drive_c / _TEMPORARY).mkdir(exist_ok=True)
        wine.environment |= {
            "PYTHONPATH": windows_path(ROOT / "src"),
            "CIRCISO_TEST_NULL_MODEM": ",".join(PORTS),
            "PYTEST_DEBUG_TEMPROOT": f"C:\\{_TEMPORARY}",
        }
        if data := os.environ.get("CIRCISO_TEST_DATA"):
            wine.environment["CIRCISO_TEST_DATA"] = windows_path(Path(data))
        pytest = ["-m", "pytest", "-q", "-p", "windows.pytest_plugin", "--timeout=900"]
        last = ""
        with wine.start(runtime.exe, *pytest, *arguments, cwd=ROOT) as process:
            assert process.stdout is not None
            while printed := os.read(process.stdout.fileno(), 1 << 16):
                text = printed.decode("cp1251" if russian else "cp1252", "replace")
                print(text.replace("\r", ""), end="", flush=True)
                last = (last + text)[-1000:]
    if summary := re.findall(r"\w.* in \d+\.\d+s", last):
        return process.returncode, summary[-1]
    # A program that Wine aborts can leave the status 0.
    return process.returncode or 1, "pytest ended without its summary"


def main() -> int:
    parser = argparse.ArgumentParser("dev.py test-windows", description=__doc__, allow_abbrev=False)
    parser.add_argument("--python", type=Path, metavar="ZIP", help="in place of conda-forge's")
    parser.add_argument("--western", action="store_true", help="cp1252, in place of cp1251")
    options, for_pytest = parser.parse_known_args()
    chosen = any(Path(each).parts[:1] == ("tests",) for each in for_pytest)
    ended = {
        name: run([*files, *for_pytest], options.python, russian=not options.western)
        for name, files in ({"chosen tests": []} if chosen else parts()).items()
    }
    for name, (_, summary) in ended.items():
        say(f"{name:<20}{summary}")
    statuses = [abs(status) for status, _ in ended.values() if status != _NONE_SELECTED]
    return max(statuses, default=_NONE_SELECTED)


if __name__ == "__main__":
    sys.exit(main())
