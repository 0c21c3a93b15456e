"""The stored types, apart from the classes that they store."""

import zlib
from dataclasses import dataclass, replace

import pytest

from circiso.app.stored import find_run
from circiso.record.codec import pack, unpack
from circiso.record.run import new_run_id
from circiso.record.stored import Stored, stores
from circiso.store.store import Store
from tests.store.lots import quick_specs
from tests.support import cli


def test_a_class_and_its_fields_can_be_renamed_with_no_change_on_disk():
    @dataclass
    class Before:
        old_db: float

    @dataclass
    class After:
        new_db: float

    @stores(Before)
    class First(Stored):
        old_db: float

    @stores(After, old_db="new_db")
    class Second(Stored):
        old_db: float

    assert (pack(After(1.5)), unpack(pack(Before(1.5)), After)) == (pack(Before(1.5)), After(1.5))
    with pytest.raises(TypeError, match="new_db"):
        stores(After)(First)


def test_a_value_of_a_newer_release_is_not_called_damage(tmp_path):
    specs = quick_specs(tmp_path)
    run, _ = specs.measure()
    bundle = find_run(run.id, specs.store)
    (header,), *rest = bundle.sealed.packed
    newer = zlib.decompress(header).replace(b"\xa8measured", b"\xa8imported")
    sealed = replace(bundle.sealed, packed=[[zlib.compress(newer)], *rest])
    (tmp_path / "run.circiso").write_bytes(replace(bundle, sealed=sealed).to_bytes())
    with Store(specs.store) as store:
        store.add(replace(run, id=new_run_id(), origin="imported"))
    for done in (cli("replay", "run.circiso"), cli("results", "--store", specs.store)):
        assert (done.status, "newer circiso" in done.err, "damaged" in done.err) == (2, True, False)
        assert "imported" in done.err
