"""The page asks for the short when only the joints are in doubt."""

from tests.engine.test_proving import BENCH
from tests.support import merged, write_specs
from tests.web.harness import Server, Tab


def test_the_first_device_needs_the_short_and_the_next_none(context, tmp_path):
    bench = merged(BENCH, {"analyser": {"driver": "hp8757"}})
    specs = write_specs(tmp_path / "lab", {"points": 11}, bench, {"pairs": ["2-1"]})
    with Server(specs) as server:
        tab = Tab(context)
        tab.open(server.url)
        tab.begin("L")
        tab.sees("Scan a device")
        tab.type("A001")
        tab.confirm("Through calibration")
        tab.connect("2→1")
        tab.sees("Connect pair 2→1 with a short")
        tab.confirm("Connect pair 2→1 with a short")
        tab.page.get_by_text("take the short off port 3").wait_for()
        tab.connect("2→1")
        tab.sees("PASS")
        tab.type("A002")
        tab.connect("2→1")
        tab.sees("PASS")
        tab.page.close()
