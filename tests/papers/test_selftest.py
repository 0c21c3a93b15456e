"""The self-test, the checksum, and the logo and checksum on reports."""

import shutil
import zipfile
from pathlib import Path

import pypdf
import pytest
from PIL import Image

import circiso
from circiso.checksum import checksum, checksum_of
from circiso.core import standard
from tests.catalogue import PACKAGE
from tests.reports.made import words
from tests.store.lots import lot_cli, quick_specs
from tests.support import cli


def test_it_holds_and_leaves_nothing_behind():
    done = cli("selftest", "--json")
    assert (done.status, done.json["ok"], done.json["version"]) == (0, True, circiso.__version__)
    assert done.json == circiso.selftest()
    assert list(Path().iterdir()) == []


@pytest.mark.parametrize("broken", [lambda reading, loss: reading + loss, lambda *_: 1 / 0])
def test_a_broken_formula_fails_it(monkeypatch, broken):
    monkeypatch.setattr(standard, "without_adapter_loss_db", broken)
    done = cli("selftest", "--json")
    assert (done.status, done.json["ok"]) == (4, False)


def test_the_checksum_is_of_the_computing_code_and_not_of_its_line_ends():
    copy = Path(shutil.copytree(PACKAGE, "copy", ignore=shutil.ignore_patterns("__pycache__")))
    for file in (*copy.rglob("*.py"), *copy.rglob("*.toml")):
        file.write_bytes(file.read_bytes().replace(b"\r\n", b"\n").replace(b"\n", b"\r\n"))
    (copy / "web" / "kit.py").write_text("another page")
    assert checksum_of(copy) == checksum()
    judge = copy / "core" / "judge.py"
    judge.write_bytes(judge.read_bytes().replace(b"margin < 0.0", b"margin < 1.0"))
    assert checksum_of(copy) != checksum()


def test_papers_carry_the_checksum_the_order_and_a_logo_whose_file_is_gone(tmp_path):
    specs = quick_specs(tmp_path / "b", bench={"laboratory": {"name": "Lab", "logo": "logo.jpg"}})
    logo = tmp_path / "b" / "logo.jpg"
    logo.write_text("no picture")
    assert "logo.jpg: a logo is" in lot_cli(specs, "A1").json["error"]
    Image.new("CMYK", (90, 30)).save(logo)
    run = lot_cli(specs, "A1", "--order", "Z-17").json["runs"][0]["run"]
    logo.unlink()
    circiso.report(run, out="run.pdf", store=specs.store)
    circiso.report(lot="L", out="lot.pdf", store=specs.store)
    for out in ("c.pdf", "c.xlsx"):
        circiso.certificate(lot="L", serials="A1", out=out, store=specs.store)
    for name in ("run.pdf", "lot.pdf", "c.pdf"):
        said = words(Path(name).read_bytes())
        assert (checksum() in said, "Z-17" in said) == (True, True)
        assert pypdf.PdfReader(name).pages[0].images[0].image.size == (90, 30)
    assert "xl/media/image1.png" in zipfile.ZipFile("c.xlsx").namelist()
