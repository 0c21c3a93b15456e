"""The checksum of the code that computes results."""

import hashlib
from functools import cache
from pathlib import Path

# From files and specs to traces and limits, on to verdicts, and to the figures as they are shown.
COVERED = (
    "app/analysis",
    "core",
    "engine/planning",
    "engine/recompute.py",
    "files",
    "record",
    "specs",
)


def checksum_of(package: Path) -> str:
    """SHA-256 of a list of files with theirs, as sha256sum prints one. Line ends do not count."""
    tops = [package / name for name in COVERED]
    files = (file for top in tops for file in (top, *top.rglob("*")))
    sources = (f for f in files if f.suffix in (".py", ".toml") and not f.name.startswith("."))
    listing = hashlib.sha256()
    for name in sorted(file.relative_to(package).as_posix() for file in sources):
        content = (package / name).read_bytes().replace(b"\r\n", b"\n")
        listing.update(f"{hashlib.sha256(content).hexdigest()}  {name}\n".encode())
    return listing.hexdigest()


@cache
def checksum() -> str:
    """Of this installation."""
    return checksum_of(Path(__file__).parent)
