import gc
import os
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import settings

# Many tests start the program, and each start would compile all of it again.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
sys.dont_write_bytecode = False

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if "browser" in item.fixturenames:
            item.add_marker("browser")


def pytest_collection_finish():
    # The collector would otherwise walk every imported library again and again.
    gc.freeze()


@pytest.fixture(autouse=True)
def _own_folder_and_english(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("LANGUAGE", "en")
    for name in ("CIRCISO_LANG", "CIRCISO_STORE"):
        monkeypatch.delenv(name, raising=False)


@pytest.fixture(scope="session")
def manual(tmp_path_factory):
    """The folder of the built manual. A broken link or anchor fails the build."""
    folder = tmp_path_factory.mktemp("manual")
    command = [sys.executable, "-m", "mkdocs", "build", "--strict", "--site-dir", folder]
    done = subprocess.run(command, cwd=Path(__file__).parents[1], capture_output=True)
    assert done.returncode == 0, done.stderr.decode(errors="replace")
    return folder
