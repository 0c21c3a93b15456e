"""Try an installer in a new Wine prefix, from its installation to its removal."""

import re
import sys
import time
import urllib.request
from collections.abc import Callable
from pathlib import Path

from windows.tools import BUILD, emptied, say
from windows.wine import WINE_ONLY, Wine, running

_KEY = r"HKCU\Software\Microsoft\Windows\CurrentVersion\Uninstall\circiso"
_FOLDER = "Мои программы"
_PATIENCE_S = 300.0


def check(setup: Path) -> None:
    """Prints each step that holds, and exits at the first that does not."""
    with running(BUILD / "new-prefix", russian=True, new=True) as wine:
        program, lab = wine.drive_c / _FOLDER / "circiso", emptied(wine.drive_c / "Стенд №1 проба")
        # NSIS takes all that follows /D= as the folder, and refuses the quotes of one argument.
        _install(wine, setup, *f"/D=C:\\{_FOLDER}\\circiso".split())
        names = {path.name.lower() for path in program.rglob("*")}
        _expect("circiso.exe" in names, "it installs silently, into a Cyrillic folder")
        _expect(not names & set(WINE_ONLY), "it holds none of the libraries that only Wine needs")
        serving = "-m circiso serve".encode("utf-16-le")
        opens_page = [path for path in _shortcuts(wine) if serving in path.read_bytes()]
        _expect(len(opens_page) == 2, "the desktop and the Start menu have the page's shortcut")
        _demo(wine, program, lab)
        _serve(wine, program, lab, setup)

        packages = program / "runtime" / "Lib" / "site-packages"
        strays = [program / "circiso.db", packages / "circiso" / "data" / "drivers" / "мой.txt"]
        for path in strays:
            path.write_bytes(b"the lab's own")
        before = _files(lab) | {path: path.read_bytes() for path in strays}
        _update(wine, program, setup)
        _expect(before.items() <= (_files(lab) | _files(program)).items(), "the lab's files stay")
        status, printed = wine.output(
            program / "circiso.exe", "results", "--store", r"circiso-demo\demo.db", cwd=lab
        )
        _expect(status == 0 and b"DEMO" in printed, "the store opens after the update", printed)

        before |= _files(lab)
        wine.status(program / "uninstall.exe", "/S")
        gone = _soon(lambda: wine.status("reg", "query", _KEY) != 0)
        _expect(gone and not _shortcuts(wine), "it uninstalls, with its shortcuts")
        left = _files(lab) | _files(program)
        left.pop(program / "runtime" / "installed.txt", None)
        odd = "\n".join(map(str, left.keys() ^ before.keys())).encode("cp1251", "replace")
        _expect(left == before, "the lab's files stay, and nothing else", odd)


def _install(wine: Wine, setup: Path, *options: str) -> None:
    if status := wine.status(setup, "/S", *options):
        sys.exit(f"FAILED: the installer ended with status {status}")


def _demo(wine: Wine, program: Path, lab: Path) -> None:
    status, printed = wine.output(program / "circiso.exe", "demo", cwd=lab)
    reports = [path for path in lab.rglob("*.pdf") if path.read_bytes().startswith(b"%PDF")]
    done = status == 0 and len(reports) >= 3
    _expect(done, f"the demo writes its {len(reports)} PDFs in a Cyrillic folder", printed)
    _expect(lab.name in printed.decode("cp1251"), "it names that folder in cp1251", printed)


def _serve(wine: Wine, program: Path, lab: Path, setup: Path) -> None:
    command = ["-s", "-m", "circiso", "serve", "--port", "0", "--no-browser"]
    with wine.start(program / "runtime" / "python.exe", *command, cwd=lab) as server:
        assert server.stdout is not None
        try:
            printed, found = b"", None
            while not found and (line := server.stdout.readline()):
                printed += line
                found = re.search(rb"http://127\.0\.0\.1:\d+/", line)
            page = _fetch(found[0].decode()) if found else b""
            _expect(b"<title>circiso" in page, "it serves the page", printed)
            manual = _fetch(f"{found[0].decode()}manual/ru/index.html") if found else b""
            _expect(b'lang="ru"' in manual, "it serves the manual")
            status = wine.status(setup, "/S")
            whole = (program / "circiso.exe").is_file()
            _expect(status == 2 and whole, "an update is refused while the program runs")
        finally:
            wine.stop()
    wine.boot()


def _update(wine: Wine, program: Path, setup: Path) -> None:
    """Over a release that had one more module, and with no folder given."""
    old = program / "runtime" / "dropped.py"
    old.touch()
    listed = program / "runtime" / "installed.txt"
    listed.write_bytes("runtime\\dropped.py\r\n".encode("utf-16-le") + listed.read_bytes())
    _install(wine, setup)
    _expect(not old.exists(), "an update finds the older release, and removes its modules")


def _fetch(url: str) -> bytes:
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with direct.open(url, timeout=_PATIENCE_S) as response:
        return bytes(response.read())


def _shortcuts(wine: Wine) -> list[Path]:
    return list((wine.drive_c / "users").rglob("circiso*.lnk"))


def _files(folder: Path) -> dict[Path, bytes]:
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def _soon(holds: Callable[[], bool]) -> bool:
    """The uninstaller returns at once, and a copy of it does the work."""
    deadline = time.monotonic() + _PATIENCE_S
    while not holds():
        if time.monotonic() > deadline:
            return False
        time.sleep(2.0)
    return True


def _expect(holds: bool, what: str, printed: bytes = b"") -> None:
    if not holds:
        sys.exit(f"{printed.decode('cp1251', 'replace')}\nFAILED: {what}")
    say(f"ok: {what}")


if __name__ == "__main__":
    check(Path(sys.argv[1]).resolve())
