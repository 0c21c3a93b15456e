import time

import numpy as np
from playwright.sync_api import expect

from benchmarks import tuning as benchmark


def test_a_browser_shows_the_changes_and_closing_its_tab_switches_rf_off(tmp_path, browser):
    with benchmark.tuned_bench(tmp_path, browser, 0.05) as (tab, world):
        shown = set()
        for serial in ("B1", "B2", "B3"):
            benchmark.change_device(world, serial)
            leak = np.abs(world.true_s(np.linspace(8.5e9, 11.5e9, 201))[:, 0, 1]).max()
            near = "m => Math.abs(document.querySelector('.margin')?.innerText - m) < 0.3"
            tab.page.wait_for_function(near, arg=-20 * np.log10(leak) - 20)
            shown.add(tab(".margin").first.inner_text())
        assert len(shown) > 1
        assert {"Limit", "Best so far", "2→1"} <= set(tab.series(".gauge"))
        expect(tab(".smith .reflection")).to_have_count(2)
        assert "MHz" in tab(".centre").inner_text()
        assert (tab.problems, world.rf_on) == ([], True)
        tab.page.close()
        deadline = time.monotonic() + 40
        while world.rf_on:
            assert time.monotonic() < deadline
            time.sleep(0.05)
