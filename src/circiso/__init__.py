"""Isolation of three-port circulators by GOST R 71433-2024.

The names in `__all__` are public, and so is `circiso.plugin`. Every other submodule is
internal.
"""

import importlib
import logging
from typing import TYPE_CHECKING, Any

from circiso.version import __version__

if TYPE_CHECKING:
    from circiso.app.amend import close, correct, void
    from circiso.app.analysis.analyze import analyze
    from circiso.app.authority.approvals import approve
    from circiso.app.authority.users import user
    from circiso.app.budget import budget
    from circiso.app.calcheck import calcheck
    from circiso.app.characterize import characterize
    from circiso.app.check import check
    from circiso.app.measure import lot, run
    from circiso.app.papers.certificate import certificate
    from circiso.app.papers.selftest import selftest
    from circiso.app.report import report
    from circiso.app.stored import replay, results
    from circiso.app.study import study
    from circiso.app.upkeep import backup, verify
    from circiso.errors import CircisoError, InputError, SetupError, StoreError

__all__ = [
    "CircisoError",
    "InputError",
    "SetupError",
    "StoreError",
    "__version__",
    "analyze",
    "approve",
    "backup",
    "budget",
    "calcheck",
    "certificate",
    "characterize",
    "check",
    "close",
    "correct",
    "lot",
    "replay",
    "report",
    "results",
    "run",
    "selftest",
    "study",
    "user",
    "verify",
    "void",
]

# Imported on first use, so that the command line starts at once.
_HOMES = {
    "CircisoError": "errors",
    "InputError": "errors",
    "SetupError": "errors",
    "StoreError": "errors",
    "analyze": "app.analysis.analyze",
    "approve": "app.authority.approvals",
    "backup": "app.upkeep",
    "budget": "app.budget",
    "certificate": "app.papers.certificate",
    "calcheck": "app.calcheck",
    "characterize": "app.characterize",
    "check": "app.check",
    "close": "app.amend",
    "correct": "app.amend",
    "lot": "app.measure",
    "replay": "app.stored",
    "report": "app.report",
    "results": "app.stored",
    "run": "app.measure",
    "selftest": "app.papers.selftest",
    "study": "app.study",
    "user": "app.authority.users",
    "verify": "app.upkeep",
    "void": "app.amend",
}

logging.getLogger(__name__).addHandler(logging.NullHandler())

# Hidden from type checkers, which would otherwise accept any misspelt name.
if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'circiso' has no attribute {name!r}")
        return getattr(importlib.import_module(f"circiso.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
