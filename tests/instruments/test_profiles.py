"""Profiles: the bundled ones, a user's own, and the page that describes both."""

import re

import numpy as np
import pytest

from circiso.app.station import simulate
from circiso.sim.world import Wiring
from tests.instruments.rigs import PROFILES
from tests.support import ROOT, cli, write_specs

EXAMPLE = (ROOT / "examples" / "vna-20.yaml").read_text(encoding="utf-8")


@pytest.fixture
def own_analyser(tmp_path):
    """The example profile, its bench, and an analyser that no bundled profile accepts."""
    served = write_specs(tmp_path / "served", bench={"analyser": {"driver": "keysight-ena"}})
    with simulate(served.setup(), None) as simulator:
        simulator.instruments["analyser"].identity = "Example,VNA-20,0001,1.0"
        simulator.world.wiring = Wiring("device", 2, 1)
        specs = write_specs(tmp_path, {"method": 1}, product={"pairs": [[2, 1]]})
        analyser = f"{{driver: vna-20, address: '{simulator.addresses['analyser']}'}}"
        bench = f"analyser: {analyser}\nfixed_load: {{vswr: 1.04}}\n"
        specs.bench.write_text(bench, encoding="utf-8")
        (tmp_path / "vna-20.yaml").write_text(EXAMPLE, encoding="utf-8")
        yield specs, simulator.world


def test_the_example_adds_an_analyser_as_one_profile(own_analyser):
    specs, world = own_analyser
    outcome = cli("run", *specs.arguments, "--serial", "A001", "--json", typed="\n")
    (pair,) = outcome.json["pairs"]
    assert outcome.status == 0
    assert not world.rf_on
    true = world.two_port(np.array(pair["frequency_hz"]), np.zeros(1))[:, 1, 0]
    np.testing.assert_allclose(10 ** (-np.array(pair["isolation_db"]) / 20), abs(true), atol=1e-3)


@pytest.mark.parametrize(
    ("right", "wrong", "words"),
    [
        ("  trigger:", "  triger:", r"vna-20\.yaml, line \d+.*nearest is “trigger”"),
        ('["FORM:DATA ASC"', '["*rst", "FORM:DATA ASC"', r"vna-20\.yaml, line \d+.*a reset would"),
        ('["FORM:DATA ASC"', '["SYST:FPR", "FORM:DATA ASC"', "a reset would"),
        ("PAR:COUN {count}", "PAR:COUN {count.real}", "plain names"),
        ("PAR:COUN {count}", "PAR:COUN {traces}", "uses traces; it may use only: count"),
        ('"^Example,', '"^(Example,', r"line \d+.*not a regular expression"),
        ("protocol: scpi_vna", "protocol: scpi", "unknown protocol"),
    ],
)
def test_a_mistake_in_a_profile_is_named(right, wrong, words, own_analyser, tmp_path):
    assert right in EXAMPLE
    profile = EXAMPLE.replace(right, wrong)
    (tmp_path / "vna-20.yaml").write_text(profile, encoding="utf-8")
    outcome = cli("check", *own_analyser[0].arguments[:5])
    assert outcome.status == 2
    assert re.search(words, " ".join(outcome.err.split()))


def test_another_analyser_at_the_address_gets_no_command(own_analyser):
    specs, world = own_analyser
    specs.bench.write_text(specs.bench.read_text().replace("driver: vna-20", "driver: rs-znb"))
    outcome = cli("check", *specs.arguments[:5], "--json")
    assert (outcome.status, world.faults.messages) == (4, 1)
    assert "wrong_instrument" in outcome.codes


@pytest.mark.parametrize("name", PROFILES)
def test_every_bundled_profile_states_its_evidence_and_has_a_row_on_the_page(name):
    assert PROFILES[name].evidence.tested_against
    page = (ROOT / "docs" / "reference" / "drivers.md").read_text(encoding="utf-8")
    assert f"\n| `{name}` |" in page
