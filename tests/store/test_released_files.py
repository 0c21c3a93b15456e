"""Samples of the files that users keep beside a store. They are never written again."""

import json

import numpy as np
import pytest

import circiso
from circiso.engine.planning.known_load import model_of
from circiso.specs.characterization import read_characterization
from tests.store.make_fixture import FORMATS


def test_a_characterization_of_version_1_gives_its_loads():
    known = read_characterization(FORMATS / "characterization-1.json")
    # The simulated loads had a VSWR of 1.04 and 1.08.
    fixed, sliding = (model_of(known, load) for load in (known.fixed_load, known.sliding_load))
    assert np.abs(fixed.gamma()) == pytest.approx(0.04 / 2.04, rel=0.01)
    assert np.abs(sliding.gamma(np.array([7.0, 33.0]))) == pytest.approx(0.08 / 2.08, rel=0.01)


def test_exported_traces_of_version_1_give_the_recorded_result():
    runs = json.loads((FORMATS / "0001.json").read_text(encoding="ascii"))
    recorded = next(run for run in runs if run["serial"] == "corrected")
    again = circiso.analyze(FORMATS / "traces-1")
    assert (again["verdict"], again["simulated"]) == (recorded["verdict"], True)
    for pair, before in zip(again["pairs"], recorded["pairs"], strict=True):
        assert pair["isolation_db"] == pytest.approx(before["isolation_db"])
