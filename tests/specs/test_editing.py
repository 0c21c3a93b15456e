"""Editing a spec file: the value changes, and the rest of the text does not."""

import pytest
import yaml

from circiso.app.lab.products import new_product_path
from circiso.app.spec_files import SpecFile, visa_address
from circiso.app.workspace import Workspace
from circiso.errors import InputError
from circiso.specs import loading
from circiso.specs.bench import Bench
from circiso.specs.editing import edited
from circiso.specs.product import Product
from circiso.specs.setup import load_bench

PRODUCT = """Циркулятор ФЦВ по ТУ
name: ФЦВ 1   # так в паспорте
band: [8,5 ГГц; 11,5 ГГц]
# норма
min_isolation: 20 дБ  # п. 1.3
circulation:
  - 1  # вход
  - 2
  - 3
"""


@pytest.mark.parametrize(
    ("text", "changes", "expected"),
    [
        ("a: 1  # why\nb: 2", {"a": "3,5"}, "a: 3,5  # why\nb: 2\n"),
        (
            "a:\n    x: 1  # c\n# d\nb: 2\n",
            {"a.y": "2"},
            "a:\n    x: 1  # c\n    y: 2\n# d\nb: 2\n",
        ),
        ("a:\n  x: 1\n# d\nb: 2\n", {"a": None}, "# a:\n#   x: 1\n# d\nb: 2\n"),
        ("a: {x: 1,04}  # c\n", {"a.y": "2"}, 'a: {x: "1,04", y: 2}  # c\n'),
        ("a:  # c\nb: 2\n", {"a": "1"}, "a: 1  # c\nb: 2\n"),
        ("# only\n", {"a.b.c": "1"}, "# only\na:\n  b:\n    c: 1\n"),
        ("a:\n  x: 1\n", {"a.x": None, "a.y": "2"}, "a:\n  # x: 1\n  y: 2\n"),
    ],
)
def test_only_the_value_changes(text, changes, expected):
    assert edited(text, "f", changes) == expected


@pytest.mark.parametrize(
    "typed", ["a: b", "x # y", "*a", "[1]", "D:\\трассы", '"', "null", "- 1", "a:", "{b}", "A::B"]
)
def test_what_is_typed_stays_text(typed):
    text = edited("a: 1\nb: 2\n", "f", {"a": typed, "c": [typed, "8,5 GHz"]})
    assert yaml.load(text, yaml.BaseLoader) == {"a": typed, "b": "2", "c": [typed, "8,5 GHz"]}


def test_a_value_that_another_key_shares_is_left_to_an_editor():
    with pytest.raises(InputError, match=r"line 2: a.x: .* text editor"):
        edited("a: &both\n  x: 1\nb: *both\n", "f", {"a.x": "2"})


@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp1251", "utf-16"])
def test_a_file_from_notepad_keeps_its_title_comments_commas_and_line_ends(tmp_path, encoding):
    path = tmp_path / "изделие.yaml"
    path.write_bytes(PRODUCT.replace("\n", "\r\n").encode(encoding))
    SpecFile(Product, path).save({"min_isolation": "22,5", "circulation": ["1", "3", "2"]})
    expected = PRODUCT.replace("20 дБ", "22,5").replace("- 2\n  - 3", "- 3\n  - 2")
    assert path.read_bytes().decode() == expected.replace("\n", "\r\n")
    product = loading.load(Product, path)
    assert (product.band_hz, product.min_isolation_db) == ((8.5e9, 11.5e9), 22.5)


@pytest.mark.parametrize(
    ("key", "old", "new"), [("fixed_load.vswr", "1.04", "0.9"), ("analyser.driver", "planar", "x")]
)
def test_a_refused_edit_has_the_loaders_words_and_leaves_the_file(tmp_path, key, old, new):
    path, before = tmp_path / "bench.yaml", loading.bundled(Bench)["sim-vector"].read_text()
    path.write_text(before.replace(old, new))
    with pytest.raises(InputError) as by_hand:
        load_bench(path)
    path.write_text(before)
    with pytest.raises(InputError) as by_form:
        SpecFile(Bench, path).save({key: new})
    assert str(by_form.value) == str(by_hand.value)
    assert (path.read_text(), list(tmp_path.iterdir())) == (before, [path])


@pytest.mark.parametrize(
    ("typed", "driver", "expected"),
    [
        ("com3", "grbl", "ASRL3::INSTR"),
        ("192.0.2.10", "planar", "TCPIP0::192.0.2.10::5025::SOCKET"),
        ("vna:5001", "anritsu", "TCPIP0::vna::5001::SOCKET"),
        ("GPIB0::16::INSTR", "hp8753", "GPIB0::16::INSTR"),
        ("sim", "planar", "sim"),
    ],
)
def test_addresses_as_people_know_them(typed, driver, expected):
    assert visa_address(typed, driver) == expected


def test_a_new_product_stays_in_its_folder_and_replaces_none(tmp_path):
    folder = (lab := Workspace(tmp_path)).products
    folder.mkdir()
    (folder / "ФЦВ-1.yaml").touch()
    names = [new_product_path(lab, name) for name in ("../ФЦВ/1", "CON", "?")]
    assert names == [folder / n for n in ("ФЦВ-1-2.yaml", "CON-product.yaml", "product.yaml")]


LIMITS = """limits:
  - {quantity: insertion_loss, max: 0.5 dB}  # clause 3.1
  - quantity: vswr  # clause 3.2
    max: 1.25
name: A
"""
LOSS, VSWR = {"quantity": "insertion_loss", "max": "0.5 dB"}, {"quantity": "vswr", "max": "1.25"}


def test_an_item_of_a_list_comes_and_goes_and_the_others_keep_their_comments():
    without = edited(LIMITS, "p.yaml", {"limits": [LOSS]})
    assert without == LIMITS.replace("- quantity", "# - quantity").replace("    max", "  #   max")
    again = edited(without, "p.yaml", {"limits": [LOSS, VSWR]})
    assert again == without.replace("3.1\n", "3.1\n  - {quantity: vswr, max: 1.25}\n")
