"""Drivers from other packages. `.ci/run` also installs the example and runs its own tests."""

import shutil

import pytest

from tests.support import ROOT, cli

EXAMPLE = ROOT / "examples" / "driver-plugin"
RUN = ("run", "method1", "--bench", "bench.yaml", "--product", "x-band", "--serial", "A", "--json")


@pytest.fixture
def install(tmp_path, monkeypatch):
    def installed(target):
        info = tmp_path / "site" / "example-1.0.dist-info"
        info.mkdir(parents=True)
        (info / "METADATA").write_text("Metadata-Version: 2.1\nName: example\nVersion: 1.0\n")
        (info / "entry_points.txt").write_text(f"[circiso.drivers]\nexample-planar = {target}\n")
        monkeypatch.syspath_prepend(info.parent)
        monkeypatch.syspath_prepend(EXAMPLE)

    shutil.copy(EXAMPLE / "bench.yaml", tmp_path)
    return installed


def test_a_plug_in_measures_and_replays(install):
    install("circiso_example_driver:DRIVER")
    done = cli(*RUN)
    assert (done.status, done.json["instruments"][0]["driver"]) == (0, "example-planar")
    assert "matches the record" in cli("replay", done.json["run"]).out


@pytest.mark.parametrize("target", ["no_such_module:DRIVER", "circiso_example_driver:Planar"])
def test_a_broken_plug_in_is_named(install, target):
    install(target)
    done = cli(*RUN)
    assert (done.status, target in done.json["error"]) == (2, True)
