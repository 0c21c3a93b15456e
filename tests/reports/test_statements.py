"""A report says what was done, in its own language alone."""

import re
from dataclasses import replace
from datetime import date

import pytest
import yaml

import circiso
from circiso.app.report import report_bytes
from circiso.core.checks.conformity import Climate, check_verification
from circiso.core.findings import declarations
from circiso.core.text import Text
from circiso.errors import InputError
from circiso.reports.statements import statement
from circiso.reports.wording import Wording
from circiso.specs.base import validate
from circiso.specs.bench import Bench
from circiso.specs.data import DATA
from circiso.specs.yaml_document import Document
from circiso.store.store import Store
from tests.reports.made import made_run, pages, words

pytestmark = pytest.mark.usefixtures("blank_plots")

RU, EN = Wording("ru"), Wording("en")
LABORATORY = {
    "name": "ИЛ «Феррит»",
    "address": "Город, улица, 1",
    "customer": "АО «Заказчик»",
    "approver": "Фамилия И. О.",
    "report_prefix": "ИЛ-",
}


def starter_bench(**changes):
    return yaml.safe_load((DATA / "config/starter/bench.yaml").read_text("utf-8")) | changes


def test_a_manual_meters_report_claims_no_sweep_positions_or_fit(tmp_path):
    bench = starter_bench(analyser={"driver": "manual", "address": "sim"})
    bench["sliding_load"]["driver"] = "manual"
    (path := tmp_path / "bench.yaml").write_text(yaml.safe_dump(bench))
    store = tmp_path / "s.db"
    run = circiso.run("method2", bench=path, product="x-band", serial="A1", lot="L", store=store)
    for subject in ({"run": run["run"]}, {"lot": "L"}):
        out = circiso.report(**subject, out=tmp_path / "a.pdf", lang="en", store=store)
        text = words(out.read_bytes())
        assert "frequency points: 3 (8.5 GHz; 10 GHz; 11.5 GHz)" in text
        assert "typed in by the operator" in text
        assert not re.search("points: 201|positions of|fit|dBm", text)


def test_a_lots_report_has_its_runs_findings_and_whose_they_are(tmp_path):
    with Store(tmp_path / "s.db") as store:
        store.add(made_run(25.0, serial="A1", lot="L"))
        store.add(made_run(25.0, serial="A2", lot="L", forward=0.7))
        text = words(report_bytes(store.lot("L"), "pdf", "ru", store))
    assert "Замечаний нет" not in text
    assert re.search("потери тракта превышают допустимые .* Образцы: A2", text)
    assert "insertion_loss" not in text


def test_a_blank_climate_is_not_shown_to_meet_the_standard():
    run = made_run(25.0, climate=Climate(23.0, None, 99.99))
    text = words(report_bytes(run, "pdf", "en"))
    assert "Humidity, % not recorded; not shown to meet 4.1.1" in text
    assert "100 (750 mmHg)" in text
    assert "not shown" not in words(report_bytes(made_run(25.0), "pdf", "en"))


def test_it_has_what_iso_17025_asks_for():
    run = made_run(25.0, specs={"bench": {"laboratory": LABORATORY}})
    found = pages(report_bytes(run, "pdf", "ru"))
    asked = [*LABORATORY.values(), f"ИЛ-{run.id}", "Редакция протокола 1", "Мощность СВЧ"]
    asked += ["относятся только к образцам", "Утвердил", "трёхплечего", "свободном плече"]
    assert [each for each in asked if each not in " ".join(found)] == []
    assert ["Конец протокола" in page for page in found] == [False, True]


@pytest.mark.parametrize("given", ["Test laboratory", LABORATORY])
def test_the_laboratory_is_stored_as_it_was_given(given):
    bench = validate(Bench, starter_bench(laboratory=given), Document("bench.yaml"))
    assert bench.snapshot()["laboratory"] == given


def test_a_misspelt_key_of_the_laboratory_is_named():
    with pytest.raises(InputError, match="address"):
        validate(Bench, starter_bench(laboratory={"adress": "x"}), Document("bench.yaml"))


def test_a_finding_keeps_its_fact_and_users_text_and_takes_the_reports_date_format():
    name = Text("{words}", {"words": "Check it. Проверьте --all"})
    (expired,) = check_verification(name, date(2020, 3, 1), date(2021, 1, 1))
    assert (
        statement(expired.text, RU) == "Срок поверки истёк 01.03.2020 (Check it. Проверьте --all)."
    )
    assert statement(expired.text, EN).endswith("2020-03-01 (Check it. Проверьте --all).")


@pytest.mark.parametrize("say", [RU, EN])
def test_no_finding_is_stated_with_an_order_or_an_option(say):
    for name, each in declarations().items():
        stated = statement(Text(each.template), say)
        assert stated == say(Text(each.fact))
        assert not re.search(r"--[a-z]|(?<!лим)(?<!защ)[ийь]те\b", stated), name


def test_the_notes_fit_the_result_that_decides():
    run = made_run(25.0)
    own = replace(run, conditions=replace(run.conditions, product_error_db=(6.0, 6.0)))
    assert "is that of Annex A" in words(report_bytes(run, "pdf", "en"))
    assert "is that of Annex A" not in words(report_bytes(own, "pdf", "en"))


def test_the_russian_starters_say_the_same_with_russian_comments():
    for english in (DATA / "config/starter").glob("*.yaml"):
        russian = (english.parent / "ru" / english.name).read_text("utf-8")
        own, other = yaml.safe_load(russian), yaml.safe_load(english.read_text("utf-8"))
        assert own | {"name": None} == other | {"name": None}
        assert not re.search(r"\b(the|for|of)\b", russian)
