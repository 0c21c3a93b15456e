import io
import json
import re
from dataclasses import replace

import pypdf
import pytest

from circiso.app.report import report_bytes
from circiso.core.findings import Finding, Severity
from circiso.core.text import verbatim
from circiso.engine.recompute import recompute
from circiso.record.run import WITHDRAWN, BiasRecord
from circiso.specs.product import Product
from circiso.store.store import Store
from tests.reports.made import CONDITIONS, csv_records, made_run, pages, unfinished, words
from tests.support import PRODUCT, characterized_specs, cli, corrected_of, write_specs

# The plots have tests of their own, and take most of a report's time.
pytestmark = pytest.mark.usefixtures("blank_plots")


def read(run, language="en", store=None):
    return words(report_bytes(run, "pdf", language, store))


def looks_like_a_pass(text):
    return bool(re.search(r"PASS|conforms|meets the limit \(", text))


@pytest.mark.parametrize(
    ("language", "expected"),
    [
        (
            "en",
            "Test report No.|Product Y-circulator|Serial A001|Lot L7|Operator Operator 1|method 1|"
            "C4220 0017 2090-06-01|°C 23.5|% 55|kPa 100.2|dB: ≥ 20 over|simple acceptance|"
            "P = 0.95|2→1 20.0 −3.5 / +4.5|≥ 20 0.0 conforms|PASS|Measured by|Checked by",
        ),
        (
            "ru",
            "Протокол измерений №|Заводской номер A001|Партия L7|метод 1|C4220 0017 01.06.2090|"
            "°C 23,5|дБ: ≥ 20 в полосе|P = 0,95|2→1 20,0 −3,5 / +4,5|≥ 20 0,0 соответствует|"
            "ГОДЕН|Измерения выполнил|подпись|Лист 1 из 2",
        ),
    ],
)
def test_it_holds_what_is_signed_for(language, expected):
    # 5.4.1 states −3.5 and +4.5 dB for 20 dB and a load of VSWR 1.07.
    run = made_run(20.001, lot="L7", conditions=replace(CONDITIONS, load_gamma=0.07 / 2.07))
    text = read(run, language)
    assert [each for each in expected.split("|") if each not in text] == []
    assert not re.search("SIMULATED|ИМИТАЦИЯ", text)


def test_it_declares_pdf_a_and_carries_its_fonts():
    reader = pypdf.PdfReader(io.BytesIO(report_bytes(made_run(24.0), "pdf", "ru")))
    assert b"<pdfaid:part>2</pdfaid:part>" in reader.root_object["/Metadata"].get_data()
    fonts = [f for page in reader.pages for f in page["/Resources"]["/Font"].values()]
    described = [font["/DescendantFonts"][0]["/FontDescriptor"] for font in fonts]
    assert described
    assert all("/FontFile3" in each or "/FontFile2" in each for each in described)


def test_a_simulated_run_says_so_on_every_page_and_in_its_verdict():
    found = pages(report_bytes(made_run(24.0, simulated=True), "pdf", "en"))
    assert len(found) == 2
    assert all("SIMULATED" in page for page in found)
    assert "PASS (simulated)" in found[0]


def test_a_value_just_under_the_limit_is_not_printed_as_the_limit():
    text = read(made_run(25.0, 19.99))
    assert re.search(r"3→2 8.5 GHz 19\.9 \S+ … \S+ ≥ 20 −0\.1 does not conform", text)
    assert "FAIL The device does not meet the requirements. Does not conform: Isolation 3→2" in text
    assert "PASS" not in text


@pytest.mark.parametrize(
    ("run", "expected"),
    [
        (unfinished(made_run(25.0, 26.0)), "INTERRUPTED The measurement was not finished"),
        (unfinished(made_run()), "Pairs with stored traces: —"),
        (made_run(), "MEASUREMENT FAULT"),
        (made_run(25.0, conditions=replace(CONDITIONS, pair_count=3)), "Only 1 of 3 pairs"),
        (made_run(25.0, forward=1e-4), "MEASUREMENT FAULT The measurement cannot be trusted"),
        (made_run(25.0, conditions=replace(CONDITIONS, limits=())), "there is no verdict"),
        (
            made_run(25.0, forward=1e-4, conditions=replace(CONDITIONS, limits=())),
            "MEASUREMENT FAULT",
        ),
        (made_run(21.0, conditions=replace(CONDITIONS, decision="guarded")), "INDETERMINATE"),
    ],
)
def test_what_is_no_pass_never_looks_like_one(run, expected):
    text = read(run)
    assert expected in text
    assert not looks_like_a_pass(text)
    verdicts = {row["Device's verdict"] for row in csv_records(report_bytes(run, "csv", "en"))}
    assert len(verdicts) == 1
    assert "PASS" not in verdicts
    assert report_bytes(run, "xlsx", "en").startswith(b"PK")


def test_an_error_that_does_not_exist_is_a_dash():
    # At 36 dB the leakage, 0.016, is less than the load's wave, 0.020: (A.2) has no plus side.
    run = made_run(36.0)
    assert re.search(r"36\.0 −\S+ / —.*A dash stands", read(run))
    assert csv_records(report_bytes(run, "csv", "en"))[0]["Error plus, dB"] == ""


def test_files_are_listed_and_no_date_of_measurement_is_made_up():
    sources = (verbatim("a.s2p: Touchstone."),)
    text = read(made_run(24.0, origin="files", sources=sources, instruments=(), operator=None))
    for expected in ("measurement not recorded", "saved files", "a.s2p", "were not recorded"):
        assert expected in text


def test_bias_is_given_as_set_and_as_read():
    product = Product.model_validate(PRODUCT | {"states": [{"name": "on", "current": "-1.5 A"}]})
    run = made_run(24.0, state="on", specs={"product": product.snapshot()})
    biased = replace(run.measurements[0], bias=BiasRecord(-1.498, 6.25, 30.0))
    assert re.search(r"\(on\) .1.5 A −1.498 6.25 30", read(replace(run, measurements=(biased,))))


@pytest.mark.parametrize("lot", ["L", None])
def test_retests_and_recomputations_name_each_other(lot):
    first, second = made_run(25.0, lot=lot, id="r1"), made_run(18.0, lot=lot, id="r2")
    first = replace(first, started_at=first.started_at.replace(2024, 3, 4))
    again = recompute(first, None, 21.0)
    other_device = made_run(25.0, lot="M", id="r3")
    with Store() as store:
        for run in (first, second, again, other_device):
            store.add(run)
        earlier, later, recomputed = (read(run, store=store) for run in (first, second, again))
    assert f"measured again later, in run {second.id}: FAIL" in earlier
    assert "Other runs of this device PASS, 2024-03-04" in later
    assert other_device.id not in earlier + later
    assert "Date of measurement 2024-03-04" in recomputed
    assert f"does not replace the verdict of run {first.id}" in recomputed


def test_a_withdrawn_pass_is_no_pass():
    run, why = made_run(25.0, lot="L"), Finding(WITHDRAWN, "", Severity.WARNING, verbatim("Drift."))
    again = recompute(run, None, 21.0)
    with Store() as store:
        store.add(run)
        store.add(again)
        store.withdraw("L", why, [run.id], why)
        for each in (store.load(run.id), again):
            text = read(each, store=store)
            assert "WITHDRAWN Drift." in text
            assert not looks_like_a_pass(text)
            assert json.loads(report_bytes(each, "json", "en", store))["withdrawn"]


@pytest.mark.parametrize("decides", [False, True])
def test_the_load_corrected_result_stands_beside_the_standards(tmp_path, decides):
    product = {"corrected": {"decides": decides, "probability": 0.99}}
    run, _ = characterized_specs(tmp_path, {"method": 1}, product=product).measure()
    standard, corrected = read(run).split("Load-corrected, P = 0.99: ")
    assert corrected.startswith("decides the verdict" if decides else "for information")
    assert ("(for information)" in standard, "(for information)" in corrected) == (False, True)
    assert bool(re.search(r"\(load- ?corrected\)", standard)) == decides
    assert ("load-corrected result decided" in standard) == decides
    assert ("standard's result decided" in standard) != decides
    row = csv_records(report_bytes(run, "csv", "en"))[0]
    value_db = float(row["Load-corrected, P = 0.99: Isolation, dB"])
    assert value_db == pytest.approx(corrected_of(run, run.pairs[0]).value[0])


def test_the_product_spec_laboratory_and_certificates_reach_both_reports(tmp_path):
    analyser = {"verified_until": "2090-06-01", "certificate": "С-0012"}
    bench = {"laboratory": "Test laboratory", "analyser": analyser}
    specs = write_specs(tmp_path, {"method": 1}, bench, {"spec": "ТУ 0000-000"})
    assert cli("run", *specs.arguments, "--serial", "A001", "--lot", "L7").status == 0
    with Store(specs.store) as store:
        lot = store.lot("L7")
        for subject in (lot, store.load(lot.runs[0].id)):
            text = read(subject, store=store)
            for expected in ("ТУ 0000-000", "Test laboratory", "2090-06-01 certificate С-0012"):
                assert expected in text
