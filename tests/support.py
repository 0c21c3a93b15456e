"""What tests of every layer share: specs written on the fly, the program, the reference data."""

import json
import os
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import pytest
import yaml
from typer.testing import CliRunner

from circiso.app.characterize import characterize
from circiso.app.station import open_station
from circiso.cli.main import app
from circiso.engine.session import Shift
from circiso.specs.setup import load_setup
from circiso.store.store import Store

ROOT = Path(__file__).resolve().parents[1]
DATA = Path(os.environ.get("CIRCISO_TEST_DATA") or ROOT.parent / "shared" / "data")

PROCEDURE = {"method": 2, "points": 41}
PRODUCT = {
    "name": "X-band Y-circulator",
    "band": ["8.5 GHz", "11.5 GHz"],
    "min_isolation": "20 dB",
    "max_vswr": 1.25,
}
BENCH = {
    "name": "test",
    "analyser": {"driver": "planar", "address": "sim"},
    "fixed_load": {"vswr": 1.04},
    "sliding_load": {"driver": "smc100", "address": "sim", "vswr": 1.08, "waveguide": "23x10"},
}
ORDINARY = {"simulation": {"imperfect": True}}


def data_file(name):
    """A third party's file, which the project does not ship. Skips the test without it."""
    if not (DATA / name).exists():
        pytest.skip(f"the reference data are absent: {name}")
    return DATA / name


def merged(base, changes):
    """`changes` laid over `base`, section by section; None removes a key."""
    result = dict(base)
    for key, value in (changes or {}).items():
        nested = isinstance(value, dict) and isinstance(result.get(key), dict)
        result[key] = merged(result[key], value) if nested else value
    return {key: value for key, value in result.items() if value is not None}


@dataclass(frozen=True)
class Specs:
    procedure: Path
    bench: Path
    product: Path
    store: Path

    @property
    def arguments(self):
        """For `run` and `lot`; `check` takes the first five."""
        return [
            self.procedure,
            "--bench", self.bench,
            "--product", self.product,
            "--store", self.store,
        ]  # fmt: skip

    def setup(self):
        return load_setup(self.procedure, self.bench, self.product)

    def measure(self, serial="A001", **station):
        """The run, and the simulated world as the run left it."""
        with open_station(self.setup(), None, **station) as opened, Store(self.store) as store:
            return opened.session.measure(serial, store, Shift()), opened.simulator.world


def write_specs(folder, procedure=None, bench=None, product=None):
    """A small simulated vector bench and an X-band product, with these changes."""
    folder.mkdir(parents=True, exist_ok=True)
    files = {
        folder / "procedure.yaml": merged(PROCEDURE, procedure),
        folder / "bench.yaml": merged(BENCH, bench),
        folder / "product.yaml": merged(PRODUCT, product),
    }
    for path, content in files.items():
        path.write_text(yaml.safe_dump(content, allow_unicode=True), encoding="utf-8")
    return Specs(*files, folder / "circiso.db")


GOOD_ANALYSER = {"error": {"offset": "0.1 dB", "slope": 0}, "directivity": 0.003}


def characterized_specs(folder, procedure=None, bench=None, product=None):
    """As `write_specs`, with a good analyser and the loads characterised into loads.json."""
    bench = merged({"analyser": GOOD_ANALYSER, "characterization": "loads.json"}, bench)
    specs = write_specs(folder, procedure, bench, product)
    out = folder / "loads.json"
    characterize(bench=specs.bench, product=specs.product, procedure=specs.procedure, out=out)
    return specs


@dataclass(frozen=True)
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)

    @property
    def codes(self):
        return [finding["code"] for finding in self.json["findings"]]


def cli(*arguments, typed=None):
    """The command line in this process. An exception that escapes it fails the test."""
    done = CliRunner().invoke(app, list(map(str, arguments)), input=typed, catch_exceptions=False)
    return Outcome(done.exit_code, done.stdout, done.stderr)


AS_MODULE = ("-m", "circiso")


def start_cli(*arguments, entry=AS_MODULE, **options):
    """The program in a process of its own, for tests that signal or kill it."""
    return subprocess.Popen([sys.executable, *entry, *map(str, arguments)], **options)


def codes(run):
    return [finding.code for finding in run.findings]


def corrected_of(run, pair):
    return run.isolation(pair.pair, corrected=True)
