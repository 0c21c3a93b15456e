"""The spec files that ship with circiso."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]
# A wheel carries the data folders inside the package; a checkout has them at its top.
DATA = _PACKAGE / "data" if (_PACKAGE / "data").is_dir() else _PACKAGE.parents[1]


def bundled(folder: str) -> dict[str, Path]:
    """The files of one data folder, by name."""
    return {path.stem: path for path in sorted((DATA / folder).glob("*.yaml"))}
