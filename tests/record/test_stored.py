"""The stored types, apart from the classes that they store."""

import zlib
from dataclasses import dataclass, replace

import numpy as np
import pytest

from circiso.app.stored import find_run
from circiso.core.traces import Pair, PairTraces
from circiso.record.codec import DamagedError, pack, unpack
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


@pytest.mark.parametrize("apart", [False, True])
def test_long_arrays_come_back_whole_and_an_outline_has_their_shapes(apart):
    waves = np.random.default_rng(1).standard_normal((3, 201, 2)).view(complex)[..., 0]
    traces = PairTraces(Pair(2, 1), np.linspace(8e9, 9e9, 201), waves, np.array([0.0, 1.0, 2.0]))
    data = pack(traces, apart=apart)
    whole, outline = unpack(data, PairTraces), unpack(data, PairTraces, outline=True)
    assert np.array_equal(whole.transmission, waves)
    assert np.array_equal(whole.frequency_hz, traces.frequency_hz)
    assert (outline.transmission.shape, outline.position_mm.tolist()) == ((3, 201), [0, 1, 2])
    for damaged in (data[:-9], data[:-99] + bytes(9) + data[-90:]):
        with pytest.raises(DamagedError):
            unpack(damaged, PairTraces)
