import pytest

from circiso.errors import InputError
from circiso.specs.loading import load
from circiso.specs.product import Product
from circiso.specs.yaml_document import MAX_BYTES, parse
from tests.files.samples import SAVED_AS

PRODUCT = (
    "name: Циркулятор 0012\nband: [8.5 GHz, 11.5 GHz]\ncirculation: [1, 3, 2]\n"
    "min_isolation: 20.5 dB\nerror: {minus: 1.5, plus: 2.5}\n"
)
TYPED_AS = {
    "points": PRODUCT,
    "commas": PRODUCT.replace(".", ","),
    "semicolons": PRODUCT.replace(".", ",").replace("GHz,", "ГГц;").replace("1, 3, 2", "1;3;2"),
    "no spaces": PRODUCT.replace(".", ",").replace("GHz, ", "GHz,").replace("1, 3, 2", "1,3,2"),
    "hard spaces": PRODUCT.replace(" ", "\u00a0"),
    "two titles": "# note\nПаспорт изделия\nЦех 5\n" + PRODUCT,
}


@pytest.mark.parametrize("typed", TYPED_AS)
def test_a_spec_reads_the_same_however_it_was_typed_and_saved(tmp_path, typed):
    for save in SAVED_AS.values():
        (tmp_path / "p.yaml").write_bytes(save(TYPED_AS[typed]))
        product = load(Product, tmp_path / "p.yaml")
        assert (product.name, product.band_hz) == ("Циркулятор 0012", (8.5e9, 11.5e9))
        assert (product.circulation, product.min_isolation_db) == ((1, 3, 2), 20.5)
        assert (product.error.minus_db, product.error.plus_db) == (1.5, 2.5)


@pytest.mark.parametrize("line", ["decision guarded", "decison guarded"])
def test_a_key_without_its_colon_is_not_taken_for_a_title(tmp_path, line):
    (tmp_path / "p.yaml").write_text(f"{line}\n{PRODUCT}", encoding="utf-8")
    with pytest.raises(InputError, match="not valid YAML"):
        load(Product, tmp_path / "p.yaml")


def test_scalars_stay_text_and_aliases_are_followed():
    data = parse("a: &a 0012\nb: [no, *a]\nc: &c [1e9, 1:30,]\nd: *c\n", "f").data
    assert data == {"a": "0012", "b": ["no", "0012"], "c": ["1e9", "1:30"], "d": ["1e9", "1:30"]}


def laughs():
    levels = (f"k{n}: &k{n} [{', '.join([f'*k{n - 1}'] * 9)}]" for n in range(1, 12))
    return "k0: &k0 [a, b]\n" + "\n".join(levels)


@pytest.mark.parametrize(
    "text",
    [
        pytest.param("a: " + "[" * 5000, id="deep"),
        pytest.param("".join(" " * n + "a:\n" for n in range(30)), id="indented"),
        pytest.param("a: &a [*a]", id="cycle"),
        pytest.param(laughs(), id="many aliases"),
        pytest.param(f"a: &a [{'x' * 20_000}]\nb: [{'*a, ' * 60}]", id="aliases of a long list"),
        pytest.param(f"a: &a {'x' * 20_000}\nb: [{'*a, ' * 60}]", id="aliases of a long text"),
    ],
)
def test_nesting_and_aliases_are_limited(text):
    with pytest.raises(InputError, match=r"f, line \d+: nested deeper than 20 levels or longer"):
        parse(text, "f")


def test_size_is_limited(tmp_path):
    (tmp_path / "p.yaml").write_bytes(b"#" * (MAX_BYTES + 1))
    with pytest.raises(InputError, match="larger than the limit of 1 MB"):
        load(Product, tmp_path / "p.yaml")


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ("a: 1\nb: !!python/object/apply:os.getcwd []\n", "line 2: b: YAML tags"),
        ("a: 1\n\na: 2\n", "line 3: a: is given twice"),
        ("a:\n\tb: 1\n", "line 2: not valid YAML"),
        ("[a]: 1\n", "a key must be plain text"),
    ],
)
def test_a_mistake_is_named_with_its_line(text, problem):
    with pytest.raises(InputError, match=problem):
        parse(text, "f")
