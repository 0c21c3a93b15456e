"""What a bench file names outside itself for the plant's papers: a folder, and a logo."""

import io
import os
from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field

from circiso.core.text import msg
from circiso.errors import InputError
from circiso.specs.base import Spec
from circiso.specs.decoding import read_bytes

_MAX_LOGO_BYTES, _LOGO_PX = 20_000_000, (1200, 300)
_PATHS = (("hand_off", "folder"), ("laboratory", "logo"))

PathText = Annotated[str, Field(pattern=r"^[^\x00-\x1f]*[^\x00-\x20][^\x00-\x1f]*$")]


class HandOff(Spec):
    """The bench file's `hand_off`: where the plant's own systems get each run."""

    folder: PathText
    """Relative to the bench file. It is made if need be."""


def with_full_paths(bench: Any, beside: Path) -> Any:
    """A bench file's data. A void is handed off later, by a command that has no bench file."""
    for section, key in _PATHS if isinstance(bench, dict) else ():
        if path := _path(bench, section, key):
            full = os.path.abspath(beside / os.path.expanduser(path))
            bench = bench | {section: bench[section] | {key: full}}
    return bench


def without_paths(specs: dict[str, Any]) -> dict[str, Any]:
    """A run's specs. One that comes in a file must not say where to read or write here."""
    if not isinstance(bench := specs.get("bench"), dict):
        return specs
    bench = {key: value for key, value in bench.items() if key != "hand_off"}
    if logo_path(specs):
        bench["laboratory"] = {k: v for k, v in bench["laboratory"].items() if k != "logo"}
    return specs | {"bench": bench}


def hand_off_folder(specs: Mapping[str, Any]) -> str | None:
    """Of the bench in a run's specs."""
    return _path(specs.get("bench"), "hand_off", "folder")


def logo_path(specs: Mapping[str, Any]) -> str | None:
    """Of the bench in a run's specs."""
    return _path(specs.get("bench"), "laboratory", "logo")


def _path(bench: Any, section: str, key: str) -> str | None:
    own = bench.get(section) if isinstance(bench, dict) else None
    path = own.get(key) if isinstance(own, dict) else None
    return path if isinstance(path, str) and path.strip() else None


def read_logo(path: str) -> bytes:
    """As a PNG of the size that reports need. Raises InputError."""
    return _as_png(read_bytes(Path(path), _MAX_LOGO_BYTES), path)


@lru_cache(maxsize=1)
def _as_png(data: bytes, path: str) -> bytes:
    from PIL import Image, ImageOps

    png = io.BytesIO()
    try:
        with Image.open(io.BytesIO(data), formats=("PNG", "JPEG", "BMP", "GIF")) as opened:
            image = ImageOps.exif_transpose(opened).convert("RGBA")
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError):
        text = msg("{file}: a logo is a PNG, JPEG, BMP or GIF picture.", file=path)
        raise InputError(text) from None
    image.thumbnail(_LOGO_PX)
    image.info.clear()
    image.save(png, "PNG")
    return png.getvalue()
