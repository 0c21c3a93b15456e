"""A set-up that is changed while lots are open, and a workspace that is moved."""

import shutil
import sqlite3
import zipfile
from contextlib import closing

import pytest

import circiso
from circiso.app.lab import products
from circiso.app.lab.archive import back_up, restore
from circiso.app.lab.loads import Characterizations
from circiso.app.lab.open_lots import AS_BEGUN, lots_stopped_by, setup_of_lot
from circiso.app.workspace import Workspace
from circiso.engine.planning.plan import make_plan
from circiso.specs.setup import load_bench
from circiso.store.store import Store
from tests.support import characterized_specs, cli, write_specs

QUICK = {"method": 1, "points": 21}
NARROW = {"name": "Narrow", "band": ["11 GHz", "12 GHz"]}


def measure(specs, *serials, **files):
    files = {"bench": specs.bench, "product": specs.product} | files
    return circiso.lot(specs.procedure, **files, lot="L", serials=serials, store=specs.store)


def of_lot(specs, lot="L"):
    with Store(specs.store) as store:
        return setup_of_lot(specs.procedure, specs.bench, specs.product, store, lot)


def test_a_lot_goes_on_by_its_own_copies(tmp_path):
    specs = write_specs(tmp_path, QUICK, {"simulation": {"isolation": 18}})
    measure(specs, "A1")
    eased = {"min_isolation": 10}
    write_specs(tmp_path, {"method": 2}, {"simulation": {"isolation": 18}}, eased)
    setup, findings = of_lot(specs)
    assert (setup.product.levels_db, setup.procedure.method) == ([20.0], 1)
    assert "min_isolation, method, points" in findings[0].message
    new, findings = of_lot(specs, "M")
    assert (new.product.levels_db, new.procedure.method, findings) == ([10.0], 2, [])

    refused = cli("lot", *specs.arguments, "--lot", "L", "--serials", "A2")
    assert (refused.status, AS_BEGUN in refused.err) == (2, True)
    specs.product.unlink()
    measure(specs, "A2", product=AS_BEGUN)
    with Store(specs.store) as store:
        assert [run.verdict for run in store.lot("L").runs] == ["fail", "fail"]

    write_specs(tmp_path, QUICK, product=NARROW)
    with pytest.raises(circiso.InputError, match="is of the product “X-band"):
        of_lot(specs)


def test_what_is_renewed_locks_no_lot_and_another_load_is_foretold(tmp_path):
    specs = write_specs(tmp_path, QUICK)
    measure(specs, "A1")
    before = load_bench(specs.bench)[0]
    renewed = {"fixed_load": {"verified_until": "2099-01-01"}, "characterization_life": "9 d"}
    write_specs(tmp_path, QUICK, renewed | {"characterization": "loads.json"})
    files = {"bench": specs.bench, "product": specs.product, "procedure": specs.procedure}
    circiso.characterize(**files, out=tmp_path / "loads.json")
    measure(specs, "A2")
    with Store(specs.store) as store:
        assert lots_stopped_by(before, load_bench(specs.bench)[0], store) == []
        write_specs(tmp_path, QUICK, {"fixed_load": {"vswr": 1.02}})
        assert lots_stopped_by(before, load_bench(specs.bench)[0], store) == ["L"]


def test_characterizations_are_kept_by_load_and_band(tmp_path):
    specs = characterized_specs(tmp_path, QUICK)
    wide, kept = specs.product.read_bytes(), Characterizations(specs.bench)
    narrow = write_specs(tmp_path / "other", QUICK, product=NARROW).product.read_bytes()

    def used_band_ghz(product):
        specs.product.write_bytes(product)
        known = specs.setup().characterization
        return known and [each / 1e9 for each in known.band_hz]

    def characterize():
        files = {"bench": specs.bench, "product": specs.product, "procedure": specs.procedure}
        circiso.characterize(**files, out=tmp_path / "new.json")
        return kept.add(tmp_path / "new.json")

    kept.folder()
    assert (used_band_ghz(wide), used_band_ghz(narrow)) == ([8.5, 11.5], None)
    characterize()
    renewed = characterize()
    assert len(kept.kept()) == 2
    assert (used_band_ghz(narrow), used_band_ghz(wide)) == ([11.0, 12.0], [8.5, 11.5])
    assert make_plan(specs.setup()).conditions.known_load is not None
    kept.take_off(renewed)
    assert used_band_ghz(narrow) is None
    write_specs(tmp_path, QUICK, {"characterization": "loads", "fixed_load": {"serial": "new"}})
    assert specs.setup().characterization is None


def test_a_simulator_s_characterization_does_not_serve_its_real_successor(tmp_path, mocker):
    from circiso.app.station import serve_simulator
    from circiso.sim.world import Wiring

    specs = write_specs(tmp_path, QUICK, {"sliding_load": None})
    with serve_simulator(specs.bench, specs.product, None) as served:
        bench = {"sliding_load": None, "analyser": {"address": served.addresses["analyser"]}}
        write_specs(tmp_path, QUICK, bench | {"characterization": "loads.json"})
        files = {"bench": specs.bench, "product": specs.product}
        served.world.wiring = Wiring("reflect", load="fixed")
        out = tmp_path / "loads.json"
        circiso.characterize(**files, procedure=specs.procedure, out=out, ask=lambda _: "")
        assert circiso.check(specs.procedure, **files)["ok"]
        mocker.patch("circiso.record.run.InstrumentRecord.is_simulator", False)
        found = circiso.check(specs.procedure, **files)["findings"]
        assert "characterization_mismatch" in [each["code"] for each in found]


def test_a_product_s_name_and_procedure_are_its_own(tmp_path):
    lab = Workspace(tmp_path)
    first = products.new_product_path(lab, "ФЦВ-1 А")
    first.parent.mkdir()
    shutil.copy(write_specs(tmp_path, product={"name": "ФЦВ-1 А"}).product, first)
    assert products.namesake("фцв-1a", [first]) == first
    assert products.namesake("ФЦВ-1 Б", [first]) is None
    assert products.procedure_of(first) == lab.procedure
    products.retire(lab, first)
    assert products.new_product_path(lab, "ФЦВ-1/А") != first
    assert products.bring_back(lab, *products.retired(lab)) == first


@pytest.fixture
def lab(tmp_path):
    specs = characterized_specs(tmp_path / "старая", QUICK)
    measure(specs, "A1")
    return Workspace(specs.bench.parent), specs


def test_a_workspace_is_restored_whole_and_replaces_nothing(lab, tmp_path):
    (old, specs), new = lab, Workspace(tmp_path / "new")
    (old.folder / "watched").mkdir()
    back_up(old, specs.store, old.folder / "backups")
    saved = back_up(old, specs.store, old.folder / "backups")
    restored = restore(saved.path, new)
    assert (restored.record.ok, restored.record.runs) == (True, 1)
    assert restored.record.chain == circiso.verify(store=specs.store)["chain"]
    for name in (specs.bench.name, specs.product.name, specs.procedure.name, "loads.json"):
        assert (new.folder / name).read_bytes() == (old.folder / name).read_bytes()
    assert ((new.folder / "watched").is_dir(), (new.folder / "backups").exists()) == (True, False)
    with pytest.raises(circiso.InputError, match="replaces nothing"):
        restore(saved.path, new)


def test_a_damaged_backup_restores_nothing(lab, tmp_path):
    (old, specs), new = lab, Workspace(tmp_path / "new")
    path = back_up(old, specs.store, tmp_path).path
    whole = path.read_bytes()
    with zipfile.ZipFile(path, "a") as packed:
        packed.writestr("..\\beside.txt", "")
    flipped = whole[:5000] + bytes([whole[5000] ^ 1]) + whole[5001:]
    for damaged in (path.read_bytes(), whole[:-100], flipped, b""):
        path.write_bytes(damaged)
        with pytest.raises(circiso.InputError, match="Nothing was restored"):
            restore(path, new)
        assert list(new.folder.iterdir()) == []


def test_an_altered_record_is_said_by_its_backup_and_its_restore(lab, tmp_path):
    old, specs = lab
    with closing(sqlite3.connect(specs.store)) as store, store:
        triggers = store.execute("SELECT name FROM sqlite_master WHERE type = 'trigger'")
        for (name,) in triggers.fetchall():
            store.execute(f"DROP TRIGGER {name}")
        store.execute("DELETE FROM measurements WHERE sequence = 1")
    saved = back_up(old, specs.store, tmp_path)
    assert (saved.record.ok, saved.path.stem.endswith("altered")) == (False, True)
    assert not restore(saved.path, Workspace(tmp_path / "new")).record.ok
