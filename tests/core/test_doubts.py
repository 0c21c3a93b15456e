"""A pair that was never reconnected, and what a result inside its guard band is put down to."""

import numpy as np
import pytest

from circiso.core.checks.reconnection import repeated_pairs
from circiso.core.conditions import Conditions
from circiso.core.traces import Pair, PairTraces
from tests.judging import judge
from tests.physics import PAIRS, Model

GUARDED = {"decision": "guarded"}
EXACT = {"error": (0.1, 0), "depth_db": 0, "flange": 0, "ripple_db": 0, "harmonic_db": None}
SCALAR = EXACT | {"sliding_vswr": 1.075, "mismatch": False}


def symmetric_device(seed, *, reconnected):
    """Each joint reflects 0.004 rms, and each trace wanders by 0.001 from sweep to sweep."""
    chance, x = np.random.default_rng(seed), np.linspace(-1, 1, 51)

    def turning(rows):
        turns = chance.random((rows, 1)) + chance.uniform(0, 1, (rows, 1)) * x
        return np.exp(2j * np.pi * turns)

    def joints():
        return 0.004 / 2**0.5 * (chance.standard_normal((4, 2)) @ [1, 1j])[:, None]

    own = np.stack([0.05 * x + 0.003j, 0.05 * x, 0.05 * x, 0.97 + 0 * x]) * turning(4)
    flanges, found = joints(), []
    for pair in PAIRS:
        flanges = joints() if reconnected else flanges
        noise = 1e-4 * chance.standard_normal((4, len(x)))
        s = own + flanges * [[1], [1], [1], [0.05]] + 0.001 * turning(4) + noise
        found.append(PairTraces(Pair(*pair), 1e10 + 1e9 * x, s[:1], None, s[3:], s[1:3]))
    return found


@pytest.mark.parametrize("reconnected", [False, True])
def test_four_wandering_traces_show_whether_a_symmetric_device_was_reconnected(reconnected):
    conditions = Conditions(1, 0.02, real_bench=True)
    for seed in range(200):
        found = repeated_pairs(symmetric_device(seed, reconnected=reconnected), conditions)
        assert [each.severity for each in found] == ([] if reconnected else ["fault"]), seed


@pytest.mark.parametrize(
    ("model", "bench", "cause"),
    [
        (Model(0, "vector", (20.1,) * 3, **EXACT), {}, "closer to the limit than the method's"),
        (Model(0, "vector", (21.2,) * 3, **EXACT), {"residual_vswr": 1.03}, "fixed reflection"),
        (Model(0, "vector", (19.8,) * 3, joint_db=0.7, **EXACT), {}, "the path's loss"),
        (Model(0, "scalar", (21.2,) * 3, **SCALAR), {}, "the swing cannot"),
    ],
)
def test_an_indeterminate_result_names_its_cause(model, bench, cause):
    result = judge(model, 2, None, {"sliding_load": bench}, GUARDED)
    told = " ".join(each.message for each in result.findings if each.code == "marginal")
    assert (result.verdict, cause in told) == ("indeterminate", True), told


def test_a_line_of_the_datasheet_that_is_undecided_says_so():
    model = Model(0, "vector", (30,) * 3, datasheet=True, loss_db=0.45, error=(0.1, 0))
    limits = {"limits": [{"quantity": "insertion_loss", "max": 0.5}]}
    result = judge(model, 2, product=GUARDED | limits)
    assert result.verdict == "indeterminate"
    assert any("than its uncertainty. To decide" in each.message for each in result.findings)
