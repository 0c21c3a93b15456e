from dataclasses import replace

import matplotlib as mpl
import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text

from circiso.core.limits import Limit
from circiso.record.lot import LotRecord
from circiso.reports.lots import charts as lot_charts
from circiso.reports.plots import run_plot
from circiso.reports.wording import Wording
from tests.reports.made import BAND_HZ, CONDITIONS, made_run


@pytest.fixture
def saved(mocker):
    """Gives the figure that was last saved."""
    spy = mocker.spy(Figure, "savefig")
    return lambda: spy.call_args.args[0]


def lines(axes, label):
    return [line for line in axes.lines if line.get_label() == label]


def test_a_panel_for_each_pair_has_its_band_its_limits_and_its_worst_point(saved):
    limits = (Limit(*BAND_HZ, 20.0), Limit(10e9, 11e9, 21.0))
    conditions = replace(CONDITIONS, load_gamma=0.07 / 2.07, limits=limits)
    run = made_run(20.0, 24.0, conditions=conditions)
    assert run_plot(run, "en", "png").startswith(b"\x89PNG")
    first, _ = saved().axes
    outline = first.collections[0].get_paths()[0].vertices
    at_edge_db = outline[outline[:, 0] == 8.5, 1]
    ends_db = run.pairs[0].lower[0], run.pairs[0].upper[0]
    assert (at_edge_db.min(), at_edge_db.max()) == pytest.approx(ends_db)
    assert [line.get_xydata().tolist() for line in lines(first, "Limit")] == [
        [[8.5, 20.0], [11.5, 20.0]],
        [[10.0, 21.0], [11.0, 21.0]],
    ]
    assert lines(first, "Worst point")[0].get_xydata()[0] == pytest.approx([8.5, 20.0])
    assert first.get_ylim()[0] < ends_db[0] < 20.0


def test_three_readings_are_not_joined_by_a_line(saved):
    run_plot(made_run(24.0, points=3, conditions=replace(CONDITIONS, limits=())), "en", "svg")
    (axes,) = saved().axes
    assert lines(axes, "Result by the standard")[0].get_linestyle() == "None"
    assert len(axes.collections[0].get_segments()) == 3
    assert not lines(axes, "Limit")


def test_a_long_trace_makes_a_small_file():
    assert len(run_plot(made_run(24.0, points=100_001), "en", "svg")) < 200_000


def test_users_text_is_not_mathematics_whatever_their_own_settings(saved):
    run = made_run(24.0, serial=r"$\bad$ 中", state="$^$", simulated=True)
    with mpl.rc_context({"text.usetex": True}):
        run_plot(run, "ru", "svg")
    shown = "|".join(text.get_text() for text in saved().findobj(Text))
    for expected in (r"$\bad$ [U+4E2D]", "2→1 ($^$)", "ИМИТАЦИЯ", "Развязка, дБ", "|8,5|"):
        assert expected in shown


def test_the_charts_of_a_lot_count_every_device(saved):
    values_db = [22.0, 22.2, 21.9, 22.1, 22.0, 22.2, 21.9, 22.1, 22.0, 19.99]
    lot = LotRecord("L", [made_run(v, serial=str(i)).summary() for i, v in enumerate(values_db)])
    lot_charts.spread_charts(lot, lot.spreads[0], Wording("en"), "svg")
    bars = saved().axes[1].patches
    assert sum(bar.get_width() for bar in bars if bar.get_y() < 0.0) == 1
    assert sum(bar.get_width() for bar in bars if bar.get_y() >= 0.0) == 9
    points, *_, beyond = saved().axes[0].lines
    assert points.get_ydata() == pytest.approx(np.array(values_db) - 20.0)
    assert beyond.get_xdata().tolist() == [10]
    lot_charts.failure_chart(lot, BAND_HZ, Wording("en"), "svg")
    assert [(b.get_x(), b.get_height()) for b in saved().axes[0].patches if b.get_height()] == [
        (pytest.approx(8.5), 1)
    ]
