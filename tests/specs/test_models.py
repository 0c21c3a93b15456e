import pytest

from circiso.errors import InputError
from circiso.specs import loading
from circiso.specs.bench import Bench
from circiso.specs.procedure import Procedure
from circiso.specs.product import Product
from circiso.specs.profile import Profile
from circiso.specs.setup import Setup, load_setup

PRODUCT = "name: X\nband: [8.5 GHz, 11.5 GHz]\nmin_isolation: 20 dB\n"
BENCH = "analyser:\n  driver: planar\n  address: sim\n"


def load(tmp_path, model, text):
    (tmp_path / "spec.yaml").write_text(text, encoding="utf-8")
    return loading.load(model, tmp_path / "spec.yaml")


@pytest.mark.parametrize("model", [Procedure, Bench, Product, Profile])
def test_bundled_files_load_and_their_snapshots_load_as_the_same(model):
    for path in loading.bundled(model).values():
        spec = loading.load(model, path)
        assert model.model_validate(spec.snapshot()).snapshot() == spec.snapshot()


def test_a_whole_set_up_comes_back_from_its_snapshot():
    setup = load_setup("method2", "sim-vector", "x-band")
    assert Setup.from_snapshot(setup.snapshot(), "run").snapshot() == setup.snapshot()


def test_quantities_take_units_and_decimal_commas_and_serials_stay_text(tmp_path):
    product = load(tmp_path, Product, "name: no\nband: [8500 МГц, 11,5 GHz]\nmin_isolation: 20,5")
    assert (product.name, product.band_hz) == ("no", (8.5e9, 11.5e9))
    assert product.min_isolation_db == 20.5
    analyser = load(tmp_path, Bench, BENCH + "  serial: 0012\n  directivity: -40 дБ").analyser
    assert (analyser.serial, analyser.directivity) == ("0012", pytest.approx(0.01))


@pytest.mark.parametrize(
    ("model", "text", "words"),
    [
        (Product, PRODUCT + "decison: guarded", ["line 4", "decison", "“decision”"]),
        (Bench, BENCH + "  verified_untill: 2030-01-01", ["line 4", "“verified_until”"]),
        (Product, PRODUCT.replace("8.5 GHz", "8.5"), ["line 2", "band", "8.5 GHz"]),
        (Product, PRODUCT.replace("8.5", "12"), ["line 2", "lower"]),
        (Product, PRODUCT + "min_isolation: 10 dB", ["line 4", "twice"]),
        (Product, PRODUCT + "circulation: [1, 2, 2]", ["line 4", "each port once"]),
        (Product, PRODUCT + "pairs: [1-2]", ["conducts"]),
        (Product, PRODUCT + "max_vswr: 0.9", ["line 4", "≥ 1"]),
        (Product, PRODUCT + "corrected: {probability: 0.9}", ["line 4", "≥ 0.95"]),
        (Product, PRODUCT + "sub_bands: [{band: [7 GHz, 9 GHz], min_isolation: 3}]", ["outside"]),
        (Product, "name: X\nband: [1 GHz, 2 GHz]", ["min_isolation"]),
        (Product, PRODUCT.replace("X", "X\ufffd"), ["line 1", "printable"]),
        (Procedure, "method: 3", ["line 1", "1, 2"]),
        (Procedure, "method: 1\npositions: 8", ["method 2"]),
        (Bench, "analyser: {driver: planar}", ["address is required"]),
        (Bench, BENCH + "sliding_load: {driver: smc100, address: ASRL1, vswr: 1.1}", ["all real"]),
    ],
)
def test_a_mistake_is_named_with_its_file_and_place(tmp_path, model, text, words):
    with pytest.raises(InputError) as raised:
        load(tmp_path, model, text)
    for word in ["spec.yaml", *words]:
        assert word in str(raised.value)


def test_an_unknown_driver_lists_the_known_ones(tmp_path):
    (tmp_path / "bench.yaml").write_text(BENCH.replace("planar", "planer"))
    with pytest.raises(InputError, match=r"line 2.*planar"):
        load_setup("method1", "bench.yaml", "x-band")
