"""Spec files as people type, paste and save them."""

import unicodedata

import pytest

from circiso.errors import InputError
from circiso.specs.loading import load
from circiso.specs.product import Product
from tests.support import write_specs

TEXT = "name: {}\nline: {}\nband: [8.5 GHz, 11.5 GHz]\nmin_isolation: 20 dB\ndecision: Guarded\n"


def product(tmp_path, data):
    (tmp_path / "a.yaml").write_bytes(data)
    return load(Product, tmp_path / "a.yaml")


@pytest.mark.parametrize("line", ["COAXIAL", "Coaxial.", "ｃｏａｘｉａｌ"])
def test_choices_are_read_in_any_case_and_names_are_not_changed(tmp_path, line):
    read = product(tmp_path, TEXT.format("COAXIAL", line).encode())
    assert (read.name, read.line, read.decision) == ("COAXIAL", "coaxial", "guarded")


def test_choices_in_a_procedure_and_a_bench(tmp_path):
    bench = {"analyser": {"driver": "Planar", "address": "SIM"}}
    setup = write_specs(tmp_path, {"search": "FIT"}, bench).setup()
    assert (setup.procedure.search, setup.bench.simulated) == ("fit", True)
    assert setup.bench.analyser.driver == "planar"


def test_pasted_text(tmp_path):
    text = unicodedata.normalize("NFD", f"```yaml\n{TEXT.format('Йод', 'coaxial')}```\n")
    assert product(tmp_path, text.encode()).name == "Йод"
    assert product(tmp_path, TEXT.format("👩\u200d🎨", "coaxial").encode()).name == "👩\u200d🎨"


@pytest.mark.parametrize(
    ("name", "encoding"), [("Müller Böhm", "cp1252"), ("环形器测试", "gbk"), ("럭굴상", "cp949")]
)
def test_another_code_page_is_not_taken_for_cp1251(tmp_path, name, encoding):
    with pytest.raises(InputError, match=r"line 1: .* Save the file as UTF-8"):
        product(tmp_path, TEXT.format(name, "coaxial").encode(encoding))
    russian = "Циркулятор ФЦВ2-1а, 20 дБ"
    assert product(tmp_path, TEXT.format(russian, "coaxial").encode("cp1251")).name == russian
