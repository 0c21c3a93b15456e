"""Russian and English. The catalogue is the .po file in `locale`, compiled on first use."""

import gettext
import io
import locale
import os
from functools import cache
from importlib import resources
from typing import Literal

from circiso.core.findings import declarations
from circiso.core.text import Text

Language = Literal["en", "ru"]


def system_language() -> Language:
    """Russian if the system's locale is, and otherwise English."""
    names = (os.environ.get(name) for name in ("LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG"))
    # Windows sets none of these, and calls its locale "Russian_Russia".
    name = next(filter(None, names), None) or locale.getlocale()[0] or ""
    return "ru" if name.lower().startswith("ru") else "en"


def render(text: Text, language: Language) -> str:
    """The message in this language, with its values filled in."""
    if language == "en":
        return str(text)
    return text.filled(lambda template: template and _russian().gettext(template), ",")


def number(value: float, spec: str, language: Language) -> str:
    """A number with the language's decimal mark."""
    shown = format(value, spec)
    return shown.replace(".", ",") if language == "ru" else shown


@cache
def _russian() -> gettext.GNUTranslations:
    from babel.messages import mofile, pofile

    path = resources.files("circiso") / "locale" / "ru" / "messages.po"
    merged = pofile.read_po(io.StringIO(path.read_text(encoding="utf-8")))
    # Stored runs hold messages that the source no longer has.
    for message in merged.obsolete.values():
        merged.add(message.id, message.string)
    for each in declarations().values():
        parts = [merged.get(part) for part in (each.fact, each.advice)]
        if each.advice and all(parts):
            merged.add(each.template, " ".join(str(part.string) for part in parts if part))
    compiled = io.BytesIO()
    mofile.write_mo(compiled, merged)
    compiled.seek(0)
    return gettext.GNUTranslations(compiled)
