"""The set-up's forms against the spec models, and the page's words, with no browser."""

import re
from typing import get_args

import pytest
import yaml

from circiso.app.diagnosis import diagnose_link
from circiso.app.lab.draft import Draft
from circiso.app.lab.slips import bench_slips, remarks_on
from circiso.app.spec_files import SpecFile, analyser_alone
from circiso.core.findings import declarations
from circiso.core.text import Text
from circiso.specs import loading
from circiso.specs.base import Spec
from circiso.specs.bench import Bench
from circiso.specs.fields import LEFT_TO_THE_FILE, form_of
from circiso.specs.procedure import Procedure
from circiso.specs.product import Product
from circiso.specs.units import Decibels
from circiso.web.titles import title_of
from circiso.web.wording import said
from tests.catalogue import PACKAGE, message_calls
from tests.support import write_specs

MODELS = (Bench, Product, Procedure)
# What only a terminal or a script can be told.
NOT_ON_THE_PAGE = {
    "cli",
    "papers",
    "export.py",
    "server.py",
    "guard.py",
    "database.py",
    "report.py",
}


def keys_in(annotation, path):
    if isinstance(annotation, type) and issubclass(annotation, Spec):
        for name, field in annotation.model_fields.items():
            yield (own := (*path, field.alias or name))
            if own not in LEFT_TO_THE_FILE:
                yield from keys_in(field.annotation, own)
    for argument in get_args(annotation):
        yield from keys_in(argument, path)


def test_every_key_has_a_field_with_a_title_or_is_left_to_the_file():
    keys = {key for model in MODELS for key in keys_in(model, (model.__name__.lower(),))}
    fields = {field.path for model in MODELS for field in form_of(model).walk() if field.path[1:]}
    assert keys - fields == set(LEFT_TO_THE_FILE)
    assert [path for path in fields if title_of(path) is None] == []


def test_a_new_key_gets_its_field_and_its_check(tmp_path):
    class Later(Procedure):
        pad: Decibels = 3.0

    (path := tmp_path / "p.yaml").write_text("method: 1\n")
    pad = form_of(Later).fields[-1]
    assert (pad.key, pad.kind, pad.unit.base, pad.default) == ("pad", "text", "dB", 3.0)
    draft = Draft(SpecFile(Later, path))
    draft.put(("pad",), "-1")
    assert [remark.place for remark in draft.problems()] == [("pad",)]


@pytest.mark.parametrize("model", MODELS)
def test_a_file_that_is_only_opened_has_no_change_and_no_problem(model):
    for path in loading.bundled(model).values():
        draft = Draft(SpecFile(model, path))
        assert (path.name, draft.changes(), draft.problems()) == (path.name, {}, [])


def test_what_is_shown_is_saved_whatever_another_tab_has_saved(tmp_path):
    file = SpecFile(Procedure, write_specs(tmp_path, {"positions": 12}).procedure)
    one, other = Draft(file), Draft(file)
    other.put(("method",), "1")
    other.save()
    assert yaml.safe_load(file.path.read_text()) == {"method": 1, "points": 41}
    one.save()
    assert yaml.safe_load(file.path.read_text()) == {"method": 2, "points": 41, "positions": 12}


def test_sections_rows_and_maps_are_saved(tmp_path):
    file = SpecFile(Bench, write_specs(tmp_path, bench={"laboratory": "ИЛ"}).bench)
    draft = Draft(file)
    draft.put(("laboratory", "customer"), "АО «Заказчик», цех 2")
    draft.put(("sliding_load", "driver"), None)
    draft.put(("fixture", "ports", "2"), "arms\\плечо 2.s2p")
    matrix = {"driver": "scpi-matrix", "address": "sim", "vswr": "1,1", "load_path_vswr": "1,01"}
    draft.put(("matrix",), matrix | {"routes": [{"pair": "2-1", "close": ["1", "5"]}, {}]})
    assert {each.place[1:] for each in draft.problems()} == {
        ("routes", 1, "pair"),
        ("routes", 1, "close"),
    }
    draft.put(("matrix",), None)
    draft.save()
    bench = loading.load(Bench, file.path)
    assert (bench.laboratory.name, bench.laboratory.customer) == ("ИЛ", "АО «Заказчик», цех 2")
    assert (bench.sliding_load, bench.fixture.ports) == (None, {2: "arms\\плечо 2.s2p"})


@pytest.mark.parametrize(
    ("driver", "address", "refused"),
    [
        ("planar", "127,0,0,1", True),
        ("planar", "192.168.0.300", True),
        ("planar", "192.168.0:5025", True),
        ("planar", "TCPIP0::127,0,0,1::5025::SOCKET", True),
        ("planar", "127.0.0.1:99999", True),
        ("folder", "nowhere", True),
        ("folder", ".", False),
        ("planar", "127.0.0.1", False),
        ("planar", "vna-3.lab:5025", False),
        ("hp8753", "GPIB0::16::INSTR", False),
        ("hp8753", "PRLGX-ASRL::COM4::INTFC", False),
    ],
)
def test_an_address_that_cannot_work_is_refused(tmp_path, driver, address, refused):
    draft = Draft(SpecFile(Bench, tmp_path / "bench.yaml"))
    draft.data = {
        "analyser": {"driver": driver, "address": address},
        "fixed_load": {"vswr": "1.04"},
    }
    found = [each.place for each in remarks_on(draft, bench_slips(draft)) if each.refuses]
    assert found == ([("analyser", "address")] if refused else [])


def test_a_missing_folder_fails_the_test_of_the_link(tmp_path):
    draft = Draft(SpecFile(Bench, tmp_path / "bench.yaml"))
    draft.data = {"analyser": {"driver": "folder", "address": "nowhere"}}
    checked, _ = diagnose_link(analyser_alone(draft.file, draft.changes()), "en")
    assert "folder_unreadable" in [each.code for each in checked.findings]


def test_no_message_on_the_page_names_a_command_an_option_or_a_key():
    calls = message_calls()
    own = (c for path, c in calls if NOT_ON_THE_PAGE.isdisjoint(path.relative_to(PACKAGE).parts))
    templates = {call.args[0].value for call in own}
    templates |= {each.template for each in declarations().values()}
    commands = "analyze|ch|cl|calch|re[cps]|run|se|study|user|ve|ap"
    names = re.compile(rf"--[a-z]|circiso ({commands})|\b[a-z]+[_.][a-z]{{3}}")
    shown = (said(Text(each), language) for each in templates for language in ("en", "ru"))
    assert [words for words in shown if names.search(re.sub(r"\{.*?\}", "", words))] == []


def test_users_words_are_not_taken_for_keys():
    text = Text("The serial “{serial}” is {name}", {"serial": "--lot", "name": "min_isolation"})
    assert said(text, "en") == "The serial “--lot” is min_isolation"
