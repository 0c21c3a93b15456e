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


def main() -> int:
    parser = argparse.ArgumentParser("dev.py test-windows", description=__doc__, allow_abbrev=False)
    parser.add_argument("--python", type=Path, metavar="ZIP", help="in place of conda-forge's")
    parser.add_argument("--western", action="store_true", help="cp1252, in place of cp1251")
    options, for_pytest = parser.parse_known_args()
    prefix = BUILD / "test-prefix"
    with running(prefix, russian=not options.western) as wine, null_modem(prefix):
        runtime = prepared(options.python or embeddable_zip())
        (wine.drive_c / _TEMPORARY).mkdir(exist_ok=True)
        wine.environment |= {
            "PYTHONPATH": windows_path(ROOT / "src"),
            "CIRCISO_TEST_NULL_MODEM": ",".join(PORTS),
            "PYTEST_DEBUG_TEMPROOT": f"C:\\{_TEMPORARY}",
        }
        if data := os.environ.get("CIRCISO_TEST_DATA"):
            wine.environment["CIRCISO_TEST_DATA"] = windows_path(Path(data))
        pytest = ["-m", "pytest", "-q", "-p", "windows.pytest_plugin", "--timeout=900"]
        code_page, last = "cp1252" if options.western else "cp1251", ""
        with wine.start(runtime.exe, *pytest, *for_pytest, cwd=ROOT) as process:
            assert process.stdout is not None
            while printed := os.read(process.stdout.fileno(), 1 << 16):
                text = printed.decode(code_page, "replace").replace("\r", "")
                print(text, end="", flush=True)
                last = (last + text)[-1000:]
    # A program that Wine aborts can leave the status 0.
    if process.returncode == 0 and not re.search(r" in \d+\.\d+s", last):
        sys.exit("pytest ended without its summary.")
    return process.returncode


if __name__ == "__main__":
    sys.exit(main())
