import string
from collections import Counter

import pytest

from circiso import i18n
from circiso.core.text import Text, frequency_text, msg
from tests import catalogue
from tests.support import cli


def fields(template):
    return {(name, spec) for _, name, spec, _ in string.Formatter().parse(template) if name}


def names(template):
    return {name for name, _ in fields(template)}


def test_a_template_from_a_damaged_file_is_shown_as_it_is():
    text = Text("{a.__class__} {a:999999999d} {b} { {a:.1f}", {"a": 1.25})
    assert i18n.render(text, "ru") == "{a.__class__} {a:999999999d} {b} { 1,2"


def test_every_message_is_a_literal_that_gets_the_values_it_names():
    for path, call in catalogue.message_calls():
        template = getattr(call.args[0], "value", None)
        assert isinstance(template, str), f"{path}:{call.lineno}"
        given = {keyword.arg for keyword in call.keywords}
        assert "{" not in str(Text(template, dict.fromkeys(names(template), 1))), template
        if None not in given:
            assert names(template) == given, f"{path}:{call.lineno}"


def test_every_message_has_exactly_one_russian_translation():
    counts = Counter(english for english, russian in catalogue.translations() if russian)
    assert [template for template in catalogue.templates() if counts[template] != 1] == []


def test_translations_keep_the_values_and_their_formats():
    for english, russian in catalogue.translations():
        assert fields(russian) == fields(english), english


def test_russian_numbers_have_a_decimal_comma_and_users_text_is_untouched():
    assert i18n.render(frequency_text(8.5e9), "ru") == "8,5 ГГц"
    assert i18n.render(msg("Wrote {file}", file="a.b{0}"), "ru") == "Записан файл a.b{0}"


@pytest.mark.parametrize(("name", "language"), [("ru_RU.UTF-8", "ru"), ("de_DE", "en")])
def test_the_language_follows_the_locale(monkeypatch, name, language):
    monkeypatch.setenv("LANGUAGE", name)
    assert i18n.system_language() == language


def test_the_language_follows_a_windows_locale(monkeypatch):
    for name in ("LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr("locale.getlocale", lambda: ("Russian_Russia", "1251"))
    assert i18n.system_language() == "ru"


def test_errors_are_in_the_chosen_language():
    done = cli("check", "method1", "--bench", "нет.yaml", "--product", "x-band", "--lang", "ru")
    assert done.status == 2
    assert "такого файла нет" in done.err
