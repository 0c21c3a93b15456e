"""The reference device, and what a drift does to the devices measured before it showed."""

import pytest

from circiso.engine.lots import reference as watching
from circiso.engine.lots.reference import Reference
from circiso.errors import BenchError
from tests.store.lots import interrupt, lot_cli, opened_lot, quick_specs, verdicts
from tests.support import ORDINARY, cli, write_specs

WATCHED = ("--reference", "R", "--reference-every", "2")
ONE_PAIR = {"pairs": [[2, 1]]}


def specs_at(folder, isolation_db=26, *faults):
    """To the analyser, a bench that has drifted is every device reading otherwise."""
    return quick_specs(folder, *faults, isolation_db=isolation_db, product=ONE_PAIR)


def serials(done):
    return " ".join(run["serial"] for run in done.json["runs"])


def test_the_reference_brackets_the_devices_and_makes_no_yield(tmp_path):
    done = lot_cli(specs_at(tmp_path), "A1..A5", *WATCHED)
    assert (done.status, serials(done)) == (0, "R A1 A2 R A3 A4 R A5 R")
    assert done.json["statistics"]["devices"] == 5
    assert lot_cli(specs_at(tmp_path), "A1..A5", *WATCHED).json == done.json


def test_a_drift_withdraws_the_devices_since_the_reference_last_held(tmp_path):
    specs = specs_at(tmp_path)
    with opened_lot(specs, Reference("R", every=2)) as (lot, _, world):

        def scanned():
            yield from ("A1", "A2", "A3")
            world.simulation = world.simulation.model_copy(update={"isolation_db": 29.0})
            yield from ("A4", "A5")

        with pytest.raises(BenchError, match="measured again: A3, A4"):
            lot.run(scanned(), listed=False)
        record = lot.lot.record()
    assert [device.serial for device in record.devices] == ["A1", "A2"]
    assert ([run.serial for run in record.unjudged], record.exit_status) == (["A3", "A4"], 4)

    found = cli("results", "--store", specs.store, "--json")
    withdrawn = [run for run in found.json["runs"] if run["withdrawn"]]
    assert verdicts({"runs": withdrawn}) == [("A3", "error"), ("A4", "error")]
    assert {run["recorded_verdict"] for run in withdrawn} == {"pass"}
    run_id = withdrawn[0]["run"]
    assert run_id in found.err
    replayed = cli("replay", run_id, "--store", specs.store, "--json")
    assert (replayed.status, replayed.codes[0]) == (4, "run_withdrawn")
    assert cli("recompute", run_id, "--limit", "20", "--store", specs.store).status == 2

    # Neither leaving the reference out nor naming a new one gets round it.
    refused = lot_cli(specs_at(tmp_path, 29), "A1..A5", "--reference", "other")
    assert (refused.status, "--reference R" in refused.err) == (2, True)
    assert lot_cli(specs_at(tmp_path, 29), "A1..A5").status == 4
    mended = lot_cli(specs_at(tmp_path), "A1..A5", *WATCHED)
    assert (mended.status, serials(mended)) == (0, "R A1 A2 R A3 A4 R R R A3 A4 R A5 R")
    assert (mended.json["statistics"]["devices"], mended.json["statistics"]["retested"]) == (5, 0)


@pytest.mark.parametrize(("isolation_db", "status"), [(26, 0), (29, 4)])
def test_a_kill_does_not_skip_the_closing_reference(isolation_db, status, tmp_path):
    interrupt(specs_at(tmp_path), ["A1"], after_pairs=3, reference=Reference("R"))
    done = lot_cli(specs_at(tmp_path, isolation_db), "A1..A1", *WATCHED)
    assert (done.status, serials(done)) == (status, "R A1 R")


def test_a_kill_before_a_drift_is_noted_does_not_hide_it(tmp_path, monkeypatch):
    interrupt(specs_at(tmp_path), ["A1"], after_pairs=3, reference=Reference("R"))

    def killed(*_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(watching, "_drift_db", killed)
        assert lot_cli(specs_at(tmp_path, 29), "A1..A1", *WATCHED).status == 130
    done = lot_cli(specs_at(tmp_path), "A1..A1", *WATCHED)
    assert (done.status, done.json["statistics"]["unjudged"]) == (4, ["A1"])


def test_pairs_from_before_a_drift_are_not_resumed(tmp_path):
    interrupt(specs_at(tmp_path), ["A1"], after_pairs=2, reference=Reference("R"))
    assert lot_cli(specs_at(tmp_path, 29), "A1..A1", *WATCHED).status == 4
    specs = specs_at(tmp_path)
    assert lot_cli(specs, "A1..A1", *WATCHED).status == 0
    (cut,) = cli("results", "--store", specs.store, "--json").json["interrupted"]
    assert (cut["serial"], cut["withdrawn"]) == ("A1", True)


@pytest.mark.parametrize(("allowed", "status"), [("0,5 дБ", 4), ("1.5", 0)])
def test_the_allowed_drift_is_in_decibels(allowed, status, tmp_path):
    lot_cli(specs_at(tmp_path, 26), "A1..A1", *WATCHED, "--max-drift", allowed)
    assert lot_cli(specs_at(tmp_path, 25), "A1..A2").status == status


def test_a_fault_at_the_reference_stops_the_lot(tmp_path):
    done = lot_cli(specs_at(tmp_path, 26, ("open_path", "R")), "A1..A2", *WATCHED)
    assert (done.status, verdicts(done.json)) == (4, [("R", "error")])


def test_by_default_a_reference_may_move_as_new_flanges_move_it(tmp_path):
    """Two flanges of 0.004 rms differ by 0.0057, which moves a leakage of 26 dB by 0.9 dB."""
    specs = write_specs(tmp_path, {"method": 1, "points": 11}, ORDINARY, ONE_PAIR)
    assert lot_cli(specs, "A1..A8", "--reference", "R", "--reference-every", "1").status == 0
    assert lot_cli(specs, "A1..A9", "--max-drift", "9").status == 2
    assert lot_cli(specs, "A1..A12", "--max-drift", "0.1").status == 4
