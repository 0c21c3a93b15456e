"""The program in a process of its own, from this tree or from a release in git's history.

Linux or macOS.
"""

import io
import os
import subprocess
import sys
import tarfile
from dataclasses import dataclass
from pathlib import Path

RELEASE = "df6fd9d"
ROOT = Path(__file__).parents[1]


@dataclass(frozen=True)
class Used:
    cpu_s: float
    peak_mb: float


@dataclass(frozen=True)
class Program:
    name: str
    root: Path

    def python(self, *arguments, statuses=(0,)):
        environment = os.environ | {"PYTHONPATH": str(self.root / "src")}
        environment.pop("PYTHONDONTWRITEBYTECODE", None)
        command = [sys.executable, *map(str, arguments)]
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        process = subprocess.Popen(command, env=environment, **quiet)
        _, status, used = os.wait4(process.pid, 0)
        assert os.waitstatus_to_exitcode(status) in statuses, command
        peak_mb = used.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
        return Used(used.ru_utime + used.ru_stime, peak_mb)

    def run(self, *arguments):
        """From a cold start. A device may have any verdict."""
        return self.python("-m", "circiso", *arguments, statuses=(0, 1, 3))


def programs(folder):
    """The release, unpacked under `folder`, and this tree. Both are compiled, as when installed."""
    archive = subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT)
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder / RELEASE, filter="data")
    both = Program(RELEASE, folder / RELEASE), Program("now", ROOT)
    for each in both:
        each.python("-m", "compileall", "-q", each.root / "src")
    return both
