import json

import pytest

from tests.support import cli


@pytest.mark.parametrize(
    ("words", "english", "russian"),
    [
        ("run method1", "--bench must be given", "Нужно указать --bench"),
        ("init", "DIR must be given", "Нужно указать DIR"),
        ("run --bench", "--bench needs a value", "Для --bench нужно значение"),
        ("run --benc x", "no option --benc. The nearest: --bench.", "Параметра --benc нет"),
        ("--zzz", "no option --zzz. See “circiso --help”", "Параметра --zzz нет"),
        ("analize", "no command “analize”. The nearest: analyze.", "Команды «analize» нет"),
        ("budget --method x", "--method cannot take", "Для --method это значение недопустимо"),
        ("budget --lang de", "--lang cannot take", "Для --lang это значение недопустимо"),
        ("init my lab", "Extra words: lab.", "Лишние слова: lab."),
        ("results postgresql://me:secret@127.0.0.1/db", "postgresql://….", "postgresql://…."),
        ("results --json=1", "'--json' does not take a value", "См. «circiso results --help»"),
    ],
)
def test_a_mistake_on_the_command_line_is_bad_input(monkeypatch, words, english, russian):
    for locale, expected in (("en_GB", english), ("ru_RU", russian)):
        monkeypatch.setenv("LANGUAGE", locale)
        done = cli(*words.split())
        assert (done.status, done.out) == (2, "")
        assert expected in done.err


def test_a_script_gets_its_json_document_even_then():
    done = cli("run", "method1", "--json", "--lang=ru")
    document = json.loads(done.out)
    assert (done.status, document["verdict"]) == (2, None)
    assert document["error"].startswith("Нужно указать --bench")


def test_help_follows_the_option_then_the_variable_then_the_locale(monkeypatch):
    assert "Measure one device." in cli("run", "--help").out
    assert "Измерить один образец." in cli("run", "--help", "--lang", "ru").out
    monkeypatch.setenv("CIRCISO_LANG", "ru")
    assert "Измерить один образец." in cli().out
    assert "Measure one device." in cli("run", "--lang", "en", "--help").out
