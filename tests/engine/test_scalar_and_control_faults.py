"""One fault at a time, all along a run on a scalar bench with a supply and a matrix."""

import numpy as np
import pytest

from circiso.store.store import Store
from tests.engine.benches import SCALARS, leakage, measured, switch, switched_specs
from tests.support import codes

PRODUCT = switch({"current": "0.4 A", "pairs": ["2-1"]}, {"current": "-0.4 A", "pairs": ["1-2"]})
LINK_FAULTS = ("dropped_link", "power_reset", "garbled_block", "late_reply", "cut_block")
# Those that end in a time-out are tried less often.
TRIALS = {"dropped_link": 7, "power_reset": 6, "late_reply": 2, "cut_block": 2}


def run_with(folder, store, driver, *faults):
    quick = {"timeout": "0.3 s"}
    bench = {"analyser": {"driver": driver, **quick}, "bias": quick, "matrix": quick}
    bench["simulation"] = {"faults": list(faults)}
    return measured(switched_specs(folder, 1, bench, PRODUCT), store)[:2]


@pytest.fixture(scope="module", params=SCALARS)
def clean(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("clean")
    with Store(folder / "circiso.db") as store:
        yield request.param, store, *run_with(folder, store, request.param)


@pytest.mark.parametrize(
    "kind", [*LINK_FAULTS, "clamped_setting", "invalid_data", "bias_unregulated"]
)
def test_no_wrong_number_and_no_source_left_on(kind, clean, tmp_path):
    driver, store, expected, world = clean
    count, endings = TRIALS.get(kind, 2), set()
    for step in range(count):
        at = int((step + 0.5) / count * world.faults.messages)
        run = run_with(tmp_path, store, driver, {"kind": kind, "at": at})[0]
        assert run.verdict == "error" or (run.verdict, len(run.pairs)) == ("pass", 2), at
        for result, true in zip(run.pairs, expected.pairs, strict=False):
            np.testing.assert_allclose(leakage(result), leakage(true), atol=2e-3, err_msg=str(at))
        endings |= {run.verdict, *codes(run)}
    if driver == "hp8757" or "block" not in kind:  # a power meter sends no blocks
        own = "setting_refused" if kind == "clamped_setting" else kind
        assert ({"pass", "link_recovered"} if kind in LINK_FAULTS else {"error", own}) <= endings
