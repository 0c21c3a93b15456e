"""The page during a run over temperature."""

from circiso.web.station.banner import _progress, _question
from circiso.web.station.state import Phase
from tests.engine.chambers import COLD
from tests.web.test_controller import open_bench  # noqa: F401


def test_a_chamber_by_hand_is_set_read_and_shown(open_bench):  # noqa: F811
    product = {"pairs": [[2, 1]], "temperatures": [COLD | {"soak": "5 min"}]}
    bench = open_bench(bench={"chamber": {"driver": "manual"}}, product=product)
    views = [bench.begin(), bench.enter("A001")]
    while views[-1].phase is Phase.PROMPT:
        views.append(bench.enter())
    titles = [str(_question(view.prompt).title) for view in views if view.prompt]
    assert titles[:4] == [
        "Read the chamber",
        "Connect pair 2→1",
        "Set the chamber",
        "Read the chamber",
    ]
    shown = _progress(next(view for view in views if view.device.chamber))
    assert str(shown.title) == "Soaking at −60 °C"
    assert "soak 0 min of 5 min" in str(shown.detail)
    assert views[-1].device.run.verdict == "pass"


def test_tuning_waits_for_a_hot_chamber_and_does_not_start_the_test(open_bench):  # noqa: F811
    chamber = {"driver": "espec", "address": "sim", "poll": "3 min"}
    bench = open_bench(bench={"chamber": chamber}, product={"temperatures": [COLD]})
    bench.begin()
    left = bench.world.chamber
    left.air_c, left.device_c, left.set_point_c, left.running = 85.0, 85.0, 85.0, True
    bench.controller.toggle_tuning()
    view = bench.enter("A001")
    assert (view.prompt.kind, view.prompt.pair.temperature_c) == ("connect", None)
    assert (left.set_point_c, round(left.device_c)) == (25, 25)
