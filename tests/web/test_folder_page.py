"""The page on benches whose RF no command switches off."""

import pytest

from circiso.web.station.banner import _question
from circiso.web.station.state import Phase, Rf
from tests.web.test_controller import open_bench  # noqa: F401


@pytest.mark.parametrize(("driver", "rf"), [("folder", Rf.BY_HAND), ("librevna", Rf.HELD)])
def test_a_device_is_measured_and_rf_is_never_shown_as_off(driver, rf, open_bench):  # noqa: F811
    bench = open_bench(bench={"analyser": {"driver": driver}}, product={"pairs": [[2, 1]]})
    views = [bench.begin(), bench.enter("A001")]
    while views[-1].phase is Phase.PROMPT:
        views.append(bench.enter())
    titles = [str(_question(view.prompt).title) for view in views if view.prompt]
    assert titles == ["Connect pair 2→1", "Save a sweep"][: 1 + (driver == "folder")]
    assert {view.rf for view in views} == {rf}
    assert views[-1].device.run.verdict == "pass"
