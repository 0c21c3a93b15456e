"""Isolation of three-port circulators by GOST R 71433-2024.

The names in `__all__` are the public interface; every submodule is internal.
"""

import importlib
from typing import TYPE_CHECKING, Any

from circiso.version import __version__

if TYPE_CHECKING:
    from circiso.app.analyze import analyze
    from circiso.app.budget import budget
    from circiso.app.characterize import characterize
    from circiso.app.measure import check, lot, run
    from circiso.app.report import report
    from circiso.app.stored import replay, results
    from circiso.errors import CircisoError

__all__ = [
    "CircisoError",
    "__version__",
    "analyze",
    "budget",
    "characterize",
    "check",
    "lot",
    "replay",
    "report",
    "results",
    "run",
]

# Imported on first use, so that the command line starts at once.
_HOMES = {
    "CircisoError": "errors",
    "analyze": "app.analyze",
    "budget": "app.budget",
    "characterize": "app.characterize",
    "check": "app.measure",
    "lot": "app.measure",
    "replay": "app.stored",
    "report": "app.report",
    "results": "app.stored",
    "run": "app.measure",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'circiso' has no attribute {name!r}")
    return getattr(importlib.import_module(f"circiso.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
