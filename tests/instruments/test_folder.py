"""The watched folder on a real bench, fed by a script with files that scikit-rf writes."""

import os
import re
import shutil
import threading
import time

import numpy as np
import pytest
import skrf

import circiso
from circiso.errors import InputError
from circiso.plugin import check_contract
from tests.support import write_specs

POINTS, CUTOFF_HZ, LIGHT_MM_S = 21, 299_792_458e3 / 46.0, 299_792_458e3


class Bench:
    """A 25 dB circulator with a perfect fixed load, or a sliding one of VSWR 1.08."""

    def __init__(self, folder, method=1, timeout="0.3 s", pairs=([2, 1],)):
        analyser = {"driver": "folder", "address": "трассы", "timeout": timeout}
        short = {"driver": "manual", "address": None}
        procedure = {"method": method, "points": POINTS}
        bench = {"analyser": analyser, "sliding_load": short}
        self.specs = write_specs(folder, procedure, bench, {"pairs": list(pairs)})
        self.folder, self.said, self.short_mm = folder / "трассы", [], None
        self.folder.mkdir()
        self.chance = np.random.default_rng(1)

    def network(self, isolation_db=25.0, band_hz=(8.5e9, 11.5e9), points=POINTS):
        hz = np.linspace(*band_hz, points)
        s = np.empty((points, 2, 2), complex)
        s[:] = [[0.05, 0.97], [10 ** (-isolation_db / 20), 0.04j]]
        if self.short_mm is not None:
            turns = 2 * self.short_mm * np.sqrt(hz**2 - CUTOFF_HZ**2) / LIGHT_MM_S
            s[:, 1, 0] += 0.97**2 * (0.08 / 2.08) * np.exp(-2j * np.pi * turns)
        s *= 1 + 1e-3 * self.chance.standard_normal(s.shape)
        return skrf.Network(frequency=skrf.Frequency.from_f(hz, unit="Hz"), s=s, name="trace")

    def text(self, network=None, form="ri", **keys):
        network = self.network(**keys) if network is None else network
        return network.write_touchstone(return_string=True, form=form)

    def save(self, text=None, name="trace.s2p"):
        (self.folder / name).write_text(self.text() if text is None else text)

    def ask(self, *acts):
        """Does the next of `acts` at each prompt to save, and then saves good files."""
        acts = list(acts)

        def ask(text):
            self.said.append(text)
            if moved := re.search(r"short to ([\d.]+) mm", text):
                self.short_mm = float(moved[1])
            if str(self.folder) in text:
                (acts.pop(0) if acts else self.save)()

        return ask

    @property
    def files(self):
        return {"bench": self.specs.bench, "product": self.specs.product}

    def run(self, *acts):
        keys = {"serial": "A001", "store": self.specs.store, "ask": self.ask(*acts)}
        return circiso.run(self.specs.procedure, **self.files, **keys)


def assert_25_db(run):
    assert run["verdict"] == "pass", run["findings"]
    for pair in run["pairs"]:
        np.testing.assert_allclose(pair["isolation_db"], 25.0, atol=0.1)


def test_method_2_with_a_micrometer_replays_once_the_folder_is_gone(tmp_path):
    bench = Bench(tmp_path, method=2)
    run = bench.run()
    assert_25_db(run)
    shutil.rmtree(bench.folder)
    assert_25_db(circiso.replay(run["run"], store=bench.specs.store))


def moved_in(bench):
    path = bench.folder.parent / "old.s2p"
    path.write_text(bench.text(isolation_db=40))
    os.utime(path, (time.time() - 60,) * 2)
    path.rename(bench.folder / "old.s2p")


def one_path(bench):
    network = bench.network(40)
    network.s[:, :, 1] = 0
    bench.save(bench.text(network))


SLIPS = {
    "No new file": lambda bench: None,
    "dated before": moved_in,
    "repeats the sweep of there.s2p": lambda bench: bench.save(bench.text(bench.there, "db")),
    "another sweep: 8 GHz": lambda b: b.save(b.text(isolation_db=40, band_hz=(8e9, 12e9))),
    "points: 41": lambda b: b.save(b.text(isolation_db=40, points=41)),
    "not written to its end": lambda b: b.save(b.text(isolation_db=40).rstrip()[:-5]),
    "to its end": lambda b: b.save("".join(b.text(isolation_db=40).splitlines(True)[:-1])),
    "cut short": lambda b: b.save(b.text(isolation_db=40)[:-60]),
    "no measured S12": one_path,
    "not a Touchstone file": lambda b: b.save("1;2", "trace.csv"),
    "Several new files": lambda b: [b.save(b.text(isolation_db=40), n) for n in ("a.s2p", "b.s2p")],
}


@pytest.mark.parametrize("words", SLIPS)
def test_a_file_that_will_not_do_is_asked_for_again_with_the_cause(words, tmp_path):
    bench = Bench(tmp_path)
    bench.there = bench.network(40)
    bench.save(bench.text(bench.there), "there.s2p")
    assert_25_db(bench.run(lambda: SLIPS[words](bench)))
    assert words in bench.said[-1]


def test_a_file_that_came_in_time_is_taken_however_short_the_wait(tmp_path):
    bench = Bench(tmp_path, timeout="0.001 s")
    assert_25_db(bench.run())
    assert len(bench.said) == 2


def test_a_file_may_come_late_and_slowly(tmp_path):
    bench = Bench(tmp_path, timeout="30 s")
    text = bench.text()

    def write():
        for end in (0, 500, len(text) - 8, len(text)):
            time.sleep(0.15)
            bench.save(text[:end])

    writer = threading.Thread(target=write)
    assert_25_db(bench.run(writer.start))
    writer.join()
    assert len(bench.said) == 2


def test_the_last_devices_trace_never_passes_the_next_of_a_lot(tmp_path):
    bench = Bench(tmp_path)
    text = bench.text()

    def again():
        for path in bench.folder.iterdir():
            path.unlink()
        bench.save(text, f"{len(bench.said)}.s2p")

    keys = {"lot": "L1", "serials": ["A1", "A2"], "store": bench.specs.store}
    lot = circiso.lot(bench.specs.procedure, **bench.files, **keys, ask=bench.ask(*[again] * 11))
    assert [(run["serial"], run["verdict"]) for run in lot["runs"]] == [
        ("A1", "pass"),
        ("A2", "error"),
    ]


def test_the_contract_is_for_instruments_that_ask_nobody(tmp_path):
    with pytest.raises(InputError, match="no automatic instrument"):
        check_contract("analyser", bench=Bench(tmp_path).specs.bench)


def test_a_missing_folder_is_named_by_check(tmp_path):
    bench = Bench(tmp_path)
    bench.folder.rmdir()
    checked = circiso.check(bench.specs.procedure, **bench.files)
    assert "folder_unreadable" in [finding["code"] for finding in checked["findings"]]
