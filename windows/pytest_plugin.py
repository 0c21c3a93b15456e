"""What pytest does differently under Wine."""

import inspect
import sysconfig
from collections.abc import Generator
from pathlib import Path

import pytest

# Read now: a test may have replaced `open` by the time of its report.
_LISTED = Path(sysconfig.get_path("purelib"), "without-wheels.txt").read_text().split()


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(items: list[pytest.Item]) -> None:
    """Wine 8's server can spin for ever on a killed program's sockets, so such tests come last."""

    def kills(item: pytest.Item) -> bool:
        return isinstance(item, pytest.Function) and ".kill()" in inspect.getsource(item.function)

    items.sort(key=kills)


def _reason(call: pytest.CallInfo[object] | None) -> str | None:
    """Why to skip, if this failed for want of a test dependency that has no Windows wheel."""
    error = call.excinfo.value if call and call.excinfo else None
    while error is not None and not isinstance(error, ModuleNotFoundError):
        error = error.__cause__
    for name in _LISTED:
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
