"""A tray on the page, from its scans to its verdicts."""

from playwright.sync_api import expect

from circiso.store.store import Store
from circiso.web.station.state import Phase
from tests.engine.chambers import COLD
from tests.engine.trays import socket_routes, tray_specs
from tests.web.harness import Server, Tab
from tests.web.test_controller import open_bench  # noqa: F401


def test_a_browser_loads_a_tray_and_takes_it_through_a_cycle(tmp_path, context):
    faults = [{"kind": "open_path", "socket": 2}, {"kind": "reversed_device", "serial": "A4"}]
    specs = tray_specs(tmp_path / "bench", 4, bench={"simulation": {"faults": faults}})
    with Server(specs) as server:
        tab = Tab(context)
        tab.open(server.url)
        tab.begin("L1")
        for socket, serial in enumerate(("A1", "A2", "A9"), start=1):
            tab.sees(f"Scan a device into socket {socket}")
            tab.type(serial)
        tab.sees("Scan a device into socket 4")
        tab.type("A1")
        expect(tab(".side")).to_contain_text("A1 is in socket 1 already.")
        tab(".socket", has_text="A9").click()
        for socket in (3, 4):
            tab.sees(f"Scan a device into socket {socket}")
            tab.type(f"A{socket}")
        tab.sees("The tray is full")
        tab.open(server.url)
        tab.confirm("The tray is full")
        tab.sees("The tray is measured")
        verdicts = ["pass", "error", "pass", "fail"]
        looks = [each.get_attribute("class").split()[-1] for each in tab(".socket").all()]
        assert looks == [f"is-{verdict}" for verdict in verdicts]
        tab.type("A1")
        expect(tab(".side")).to_contain_text("For a retest, scan it again.")
        tab.type("A1")
        tab.sees("Scan a device into socket 2")
        assert (tab.problems, server.errors) == ([], "")
        tab.page.close()
    with Store(specs.store) as store:
        stored = [(run.socket, run.serial, run.verdict) for run in store.summaries("L1")]
    assert stored == [(n, f"A{n}", verdict) for n, verdict in enumerate(verdicts, start=1)]


def test_a_stopped_tray_is_shown_at_the_next_shift_and_goes_on(open_bench):  # noqa: F811
    matrix = {"driver": "scpi-matrix", "address": "sim", "vswr": 1.1, "load_path_vswr": 1.005}
    bench = open_bench(
        bench={"chamber": {"driver": "manual"}, "matrix": matrix | {"routes": socket_routes(2)}},
        product={"pairs": [[2, 1]], "temperatures": [COLD | {"soak": "5 min"}]},
    )
    bench.begin()
    bench.enter("A1")
    view = bench.enter("A2")
    while not view.tray.slots[0].done:
        view = bench.enter()
    assert (view.tray.active, view.device.chamber.left_s > 0) == (2, True)
    bench.controller.stop()
    assert bench.settled().phase is Phase.STOPPED
    bench.controller.end()
    bench.settled()
    view = bench.begin()
    assert [(slot.serial, slot.done) for slot in view.tray.slots] == [("A1", 1), ("A2", 0)]
    kinds = []
    while not view.tray.runs:
        view = bench.enter()
        kinds.append(view.prompt and view.prompt.kind)
    assert (kinds[0], "device" in kinds) == ("resume", False)
    assert [run.verdict for run in view.tray.runs] == ["pass", "pass"]
    assert len(bench.controller.store.summaries()) == 2
