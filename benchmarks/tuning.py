"""How many of the analyser's sweeps the tuning view draws in a real browser.

python -m benchmarks.tuning
"""

import itertools
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

from circiso.app.station import simulate
from circiso.sim.world import Wiring
from tests.support import write_specs
from tests.web.harness import Server, Tab, chromium

_SCREEN = {"width": 1366, "height": 768}
# Counts the different curves that the chart has finished drawing.
_WATCH = """() => {
  const shown = getElement(document.querySelector(".gauge .chart"));
  window.drawn = new Set();
  shown.chart.on("rendered", () => drawn.add(String(shown.options.series.at(-1).data)));
}"""


@contextmanager
def tuned_bench(folder, browser, sweep_s):
    """A tab in the tuning view, and the world behind the instruments that the server reaches."""
    procedure = {"method": 1, "points": 201}
    bench = {"fixed_load": {"vswr": 1.001}, "sliding_load": None}
    simulation = {"realtime": True, "sweep_time": f"{sweep_s} s", "isolation": 26, "spread": 1}
    model = write_specs(folder / "model", procedure, bench | {"simulation": simulation})
    with simulate(model.setup(), None) as simulator:
        simulator.world.wiring = Wiring("device", 2, 1, "fixed")
        bench["analyser"] = {"address": simulator.addresses["analyser"]}
        specs = write_specs(folder / "station", procedure, bench)
        with Server(specs) as server, browser.new_context(viewport=_SCREEN) as context:
            tab = Tab(context)
            tab.open(server.url)
            tab.begin("L1")
            tab.sees("Scan a device")
            tab(".tune").click()
            tab(".tune.go").wait_for()
            tab.type("A1")
            tab.connect("2→1")
            tab(".best", has_text="Best").first.wait_for()
            yield tab, simulator.world


def change_device(world, serial):
    with world.lock:
        world.mount(serial)


def followed(tab, world, seconds):
    """Sweeps made and curves drawn, each a second, while the device keeps changing."""
    tab.page.evaluate(_WATCH)
    started, sweeps = time.perf_counter(), world.faults.sweeps
    for number in itertools.count():
        change_device(world, f"B{number}")
        time.sleep(0.1)
        if time.perf_counter() > started + seconds:
            break
    drawn, took_s = tab.page.evaluate("drawn.size"), time.perf_counter() - started
    return (world.faults.sweeps - sweeps) / took_s, drawn / took_s


def main():
    for sweep_s in (0.5, 0.2, 0.1):
        with (
            tempfile.TemporaryDirectory() as folder,
            chromium() as browser,
            tuned_bench(Path(folder), browser, sweep_s) as (tab, world),
        ):
            made, drawn = followed(tab, world, 10.0)
        print(
            f"Sweeps of {sweep_s:g} s: {made:.1f} made and {drawn:.1f} drawn a second, "
            f"{drawn * sweep_s:.2f} of the analyser's own rate"
        )


if __name__ == "__main__":
    main()
