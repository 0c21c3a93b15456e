"""The certificate: whom it covers, what it says, and what goes with it."""

import io
import zipfile
from dataclasses import replace
from pathlib import Path

import docx
import numpy as np
import pytest
import skrf

import circiso
from circiso.app.amend import correct_serial, void_run
from circiso.app.serial_lists import listed_serials
from circiso.core.limits import Limit
from circiso.engine.lots.reference import Reference
from circiso.errors import BenchError, InputError
from circiso.reports.papers.worst_values import worst_values
from circiso.store.store import Store
from tests.engine.test_datasheet import FLAT, device
from tests.reports.made import BAND_HZ, CONDITIONS, made_run, unfinished, words
from tests.store.lots import ODD_SERIALS, lot_cli, opened_lot, quick_specs, saved_device
from tests.support import ROOT, cli


def stored(*runs):
    with Store() as store:
        for run in runs:
            store.add(replace(run, lot="L"))


def certify(serials, out="c.pdf", *options):
    return cli("certificate", "--lot", "L", "--serials", serials, "--out", out, "--json", *options)


def form(*lines):
    document = docx.Document()
    for line in lines:
        document.add_paragraph(line)
    document.save("form.docx")
    return "form.docx"


def paragraphs(path):
    return [each.text for each in docx.Document(path).paragraphs]


def test_only_a_pass_that_stands_is_certified():
    def run(serial, worst_db, name=None):
        return made_run(worst_db, serial=serial, id=name or f"{serial}-{worst_db}")

    stored(
        *(run("good1", 25), run("mended1", 15), run("mended1", 26), run("bad1", 15)),
        *(run("worse1", 25), run("worse1", 15), run("void1", 25), run("stopped1", 25)),
        *(run("disputed1", 15), run("slip1", 25)),
    )
    with Store() as store:
        void_run(store, "void1-25", "wrong device")
        correct_serial(store, "slip1-25", "disputed1", "misread")
        store.begin(cut := replace(unfinished(run("stopped1", 15)), lot="L"))
        store.add_measurement(cut, None)
    refused = ["bad1", "worse1", "void1", "stopped1", "disputed1", "slip1", "absent1"]
    done = certify(",".join(["good1", "mended1", *refused]))
    assert (done.status, Path("c.pdf").exists()) == (2, False)
    named = done.json["error"].partition(": ")[2].split("; ")
    assert [each.split()[0] for each in named] == refused
    done = certify("good1,mended1,good1")
    assert [each["run"] for each in done.json["runs"]] == ["good1-25", "mended1-26"]


def test_a_pass_waits_for_its_reference_and_goes_with_a_drift(tmp_path):
    with opened_lot(quick_specs(tmp_path), Reference("R1", every=1)) as (lot, _, world):
        lot.measure("A1")
        assert "has not confirmed" in certify("A1").json["error"]
        lot.measure("A2")
        world.simulation = world.simulation.model_copy(update={"isolation_db": 29.0})
        with pytest.raises(BenchError):
            lot.finish()
    assert "A2 (WITHDRAWN); R1 (reference)." in certify("A1,A2,R1").json["error"]
    assert certify("A1").status == 0
    assert "SIMULATED" in words(Path("c.pdf").read_bytes())


def test_each_limit_gets_its_own_worst_value():
    # The isolation rises evenly from 24 dB at 8.5 GHz to 27 dB at 11.5 GHz.
    wide, upper, narrow = (
        Limit(*BAND_HZ, 20.0),
        Limit(10e9, 11.5e9, 23.0),
        Limit(9.02e9, 9.04e9, 21),
    )
    hot = Limit(*BAND_HZ, 18.0, temperature_c=85.0)
    conditions = replace(CONDITIONS, limits=(wide, upper, narrow, hot))
    found = worst_values(made_run(25.0, 24.0, 26.0, conditions=conditions))
    assert found.pop(hot) is None
    assert {limit: (o.pair.label, round(o.worst.value, 2)) for limit, o in found.items()} == {
        wide: ("3→2", 24.0),
        upper: ("3→2", 25.5),
        narrow: ("3→2", 24.52),
    }


def test_each_band_gets_its_own_flatness(tmp_path):
    limits = [FLAT | {"max": 0.9}, FLAT | {"band": ["8.5 GHz", "10 GHz"]}]
    specs = quick_specs(tmp_path, product={"limits": limits})
    file = device(tmp_path / "A1.s3p", loss_db=np.linspace(0.3, 0.5, 41))
    run = circiso.analyze(file, product=specs.product, load_vswr=1.02)["run"]
    with Store() as store:
        found = worst_values(store.load(run))
    flatness = {limit.max: line.worst.value for limit, line in found.items() if limit.max}
    assert flatness == pytest.approx({0.9: 0.2, 0.2: 0.1})


def test_an_isolator_is_not_claimed_for_the_standard_and_its_file_conducts_in_s21(tmp_path):
    lot_cli(quick_specs(tmp_path, product={"kind": "isolator"}), "A1")
    assert certify("A1", "c.pdf", "--files").json["files"] == ["A1.s2p"]
    assert "Measured by GOST" not in words(Path("c.pdf").read_bytes())
    level_db = skrf.Network("A1.s2p").s_db
    assert level_db[:, 1, 0].min() > -1 > -20 > level_db[:, 0, 1].max()


def test_the_lots_order_is_kept_and_printed_in_both_languages(tmp_path):
    specs = quick_specs(tmp_path, product={"limits": [{"quantity": "vswr", "max": 1.4}]})
    assert lot_cli(specs, "005", "--customer", "АО «Заказчик»", "--order", "17/3").status == 0
    again = lot_cli(specs, "006").json
    assert (again["customer"], again["order"]) == ("АО «Заказчик»", "17/3")
    for lang, claim in (("en", "Not measured by GOST R 71433-2024: VSWR"), ("ru", "≤ 1,4")):
        circiso.certificate(lot="L", serials=["005"], out="c.pdf", lang=lang)
        said = words(Path("c.pdf").read_bytes())
        assert all(each in said for each in ("АО «Заказчик»", "17/3", "005", "≥ 20", claim))
    circiso.close(lot="L")
    assert certify("005", "c.xlsx", "--order", "18").json["order"] == "18"


def test_a_list_is_a_file_or_serials_and_a_mistyped_file_is_no_device():
    Path("005").mkdir()
    assert listed_serials("005") == ["005"]
    assert listed_serials("Ц-7/б, A08..A10") == ["Ц-7/б", "A08", "A09", "A10"]
    for mistyped in ("lot12.txt", "serials", "005/lot12", "A1..B5"):
        with pytest.raises(InputError):
            listed_serials(mistyped)


def test_each_device_gets_its_own_plain_file():
    for serial, isolation_db in (("a/1", 25), ("A-1", 27)):
        file = saved_device("d.s3p", isolation_db, seed=isolation_db)
        circiso.analyze(file, serial=serial, lot="L", load_vswr=1.02, limit_db=20)
    done = certify("a/1,A-1", "c.pdf", "--files", "shipped").json
    assert len({name.casefold() for name in done["files"]}) == 2
    for name, isolation_db in zip(done["files"], (25, 27), strict=True):
        assert Path(name).parent == Path("shipped")
        read_db = skrf.Network(name).s_db[:, 0, 1]
        assert read_db == pytest.approx(np.full(31, -isolation_db), abs=0.1)
    assert certify("A-1", "c.zip", "--files").status == 0
    assert [Path(n).suffix for n in zipfile.ZipFile("c.zip").namelist()] == [".pdf", ".s3p"]


def test_users_text_stays_text_and_any_form_is_marked_if_simulated():
    serials = [*ODD_SERIALS, "{{ 7*7 }}", "</w:t>&amp;", "{_{ %_}"]
    stored(*(made_run(25.0, serial=serial, simulated=True) for serial in serials))
    template = form("{%p for device in devices %}", "{{ device.serial }}", "{%p endfor %}")
    circiso.certificate(lot="L", serials=serials, out="c.docx", template=template)
    banner, *listed = paragraphs("c.docx")
    assert listed == serials
    assert "SIMULATED" in banner
    assert banner in [each.text for each in docx.Document("c.docx").sections[0].header.paragraphs]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("{{ custmer }}", "custmer"),
        ("{% for x in devices %}", "endfor"),
        ("{{ lot.__class__ }}", "unsafe"),
        ("{{ devices.clear() }}", "unsafe"),
    ],
)
def test_a_bad_form_is_refused_with_its_cause(line, cause):
    stored(made_run(25.0))
    done = certify("A001", "c.docx", "--template", form(line))
    assert (done.status, Path("c.docx").exists()) == (2, False)
    assert cause in done.json["error"]


def test_the_form_is_neither_overwritten_nor_guessed():
    stored(made_run(25.0))
    assert "the form itself" in certify("A001", "form.docx", "--template", form()).json["error"]
    Path("old.docx").write_text("{\\rtf1}")
    assert "no .docx form" in certify("A001", "c.docx", "--template", "old.docx").json["error"]


@pytest.mark.parametrize("lang", ["en", "ru"])
def test_the_shipped_example_is_the_form_used_by_default(lang):
    def body(**form):
        circiso.certificate(lot="L", serials="A001", out="c.docx", lang=lang, **form)
        return docx.Document(io.BytesIO(Path("c.docx").read_bytes()))

    stored(made_run(25.0))
    own, shipped = body(), body(template=ROOT / "examples" / f"certificate-{lang}.docx")
    assert own.element.xml == shipped.element.xml
    serial, _, limit, value, _ = (cell.text for cell in own.tables[0].rows[1].cells)
    assert (serial, limit, value[:2]) == ("A001", "≥ 20", "25")
