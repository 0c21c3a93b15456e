"""Skips, with the reason, what imports a dependency of the tests that has no Windows wheel."""

import sysconfig
from collections.abc import Generator
from pathlib import Path

import pytest

_LISTED = Path(sysconfig.get_path("purelib"), "without-wheels.txt")


def _reason(call: pytest.CallInfo[object] | None) -> str | None:
    error = call.excinfo.value if call and call.excinfo else None
    while error is not None and not isinstance(error, ModuleNotFoundError):
        error = error.__cause__
    for name in _LISTED.read_text().split():
        if error is not None and name.lower().replace("-", "_") == str(error.name).lower():
            return f"{name} has no Windows wheel"
    return None


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report() -> Generator[None, pytest.CollectReport, pytest.CollectReport]:
    report = yield
    if reason := _reason(getattr(report, "call", None)):
        report.outcome, report.longrepr = "skipped", (report.nodeid, 0, reason)
    return report


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(
    call: pytest.CallInfo[object],
) -> Generator[None, pytest.TestReport, pytest.TestReport]:
    report = yield
    if reason := _reason(call):
        report.outcome, report.longrepr = "skipped", (report.nodeid, 0, reason)
    return report
