"""The statistics of studies, against a published example, scipy and mfgqc."""

import numpy as np
import pytest
from scipy import stats

from circiso.core.uncertainty.distributions import chi2_quantile, f_quantile, f_tail, student_factor
from circiso.studies.statistics.comparison import Compared, compare
from circiso.studies.statistics.gauge import gauge_rr, repeatability
from tests.studies import EXAMPLE


@pytest.mark.parametrize("freedom", [1, 2, 3.7, 18, 60, 5000])
def test_the_distributions_agree_with_scipy(freedom):
    for below in (0.005, 0.025, 0.5, 0.975, 0.99865):
        assert chi2_quantile(below, freedom) == pytest.approx(stats.chi2.ppf(below, freedom), 1e-8)
        assert student_factor(below, freedom) == pytest.approx(
            stats.t.ppf((1 + below) / 2, freedom), 1e-8
        )
        for other in (1, 9, 400):
            expected = stats.f.ppf(below, other, freedom)
            assert f_quantile(below, other, freedom) == pytest.approx(expected, 1e-8)
            assert f_tail(expected, other, freedom) == pytest.approx(1 - below, 1e-8)


def test_the_published_example():
    found = gauge_rr(EXAMPLE)
    squares = [source.squares for source in found.anova]
    assert squares == pytest.approx([88.3619, 3.1673, 0.3590, 2.7589], abs=5e-5)
    assert found.pooled
    assert found.anova[2].f == pytest.approx(0.434, abs=5e-4)
    deviations = found.repeatability, found.reproducibility, found.grr, found.part
    published = [0.199933, 0.226838, 0.302373, 1.042327]
    assert [each.value for each in deviations] == pytest.approx(published, abs=2e-6)
    assert (found.ndc, found.categories.value) == (4, pytest.approx(4.861, abs=1e-3))
    assert found.total_db == pytest.approx(1.085, abs=5e-4)


def test_random_studies_agree_with_mfgqc():
    mfgqc, pandas = pytest.importorskip("mfgqc"), pytest.importorskip("pandas")
    chance, pooled = np.random.default_rng(5), set()
    roles = {name: name for name in ("part", "operator", "replicate")}
    for _ in range(25):
        p, o, n = chance.integers(2, (11, 5, 5))
        sizes = chance.choice([0.0, 0.1, 1.0], 3)
        effects = zip(sizes, [(p, 1, 1), (1, o, 1), (p, o, 1)], strict=True)
        grid = chance.normal(23.0, 0.2, (p, o, n)) + sum(chance.normal(0, *e) for e in effects)
        rows = pandas.DataFrame([(*at, y) for at, y in np.ndenumerate(grid)], columns=[*roles, "y"])
        other, found = mfgqc.load(rows, measure="y", roles=roles).gage_rr(), gauge_rr(grid)
        own = [found.repeatability.value, found.operator_db, found.interaction_db]
        expected = [other.ev, other.av, other.interaction, other.grr, other.pv]
        assert [*own, found.grr.value, found.part.value] == pytest.approx(expected, abs=1e-9)
        assert (found.ndc, found.pooled) == (max(other.ndc, 1), other.pooled)
        pooled.add(found.pooled)
    assert pooled == {True, False}


def test_readings_with_no_scatter_have_no_categories():
    found = gauge_rr(np.broadcast_to(np.array([21.1, 22.3, 23.7])[:, None, None], (3, 2, 2)))
    assert (found.grr.value, found.grr.high, found.ndc) == (0.0, 0.0, None)


def test_repeatability_bias_and_drift_agree_with_scipy():
    readings = np.random.default_rng(2).normal(22.0, 0.2, 15) + np.linspace(0.0, 0.4, 15)
    found, line = repeatability(readings, 21.9), stats.linregress(np.linspace(0, 1, 15), readings)
    bias = stats.ttest_1samp(readings - 21.9, 0.0).confidence_interval()
    assert (found.bias.low, found.bias.high) == pytest.approx(tuple(bias))
    ends = np.sqrt(14 * readings.var(ddof=1) / stats.chi2.ppf([0.975, 0.025], 14))
    assert (found.repeatability.low, found.repeatability.high) == pytest.approx(tuple(ends))
    assert found.drift.high == pytest.approx(line.slope + stats.t.ppf(0.975, 13) * line.stderr)


def test_en_takes_the_bounds_that_face_each_other():
    higher = Compared(21.5, 24.0, (2.0, 9.0), (9.0, 5.0))
    lower = Compared(24.0, 21.5, (9.0, 5.0), (2.0, 9.0))
    assert (higher.en, lower.en) == pytest.approx((2.5 / 29**0.5, -2.5 / 29**0.5))
    assert Compared(21.5, 24.0, (2.0, 2.0), (4.0, np.inf)).en is None
    far = Compared(20.0, 23.0, (1.0, 1.0), (1.0, 1.0))
    assert compare([far, *[higher] * 19]).agrees
    assert not compare([far, *[higher] * 9]).agrees
    assert compare([far, *[higher] * 9]).disagrees
    near = Compared(20.0, 21.5, (1.0, 1.0), (1.0, 1.0))
    for beyond in range(6):
        chance = stats.binom.sf(beyond - 1, 12, 0.05)
        assert compare([near] * beyond + [higher] * (12 - beyond)).disagrees == (chance < 0.05)
