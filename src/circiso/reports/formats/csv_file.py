"""A sheet as the CSV that Excel expects in the report's language."""

import csv
import io
import re
from datetime import date, datetime

from circiso.i18n import Language, number
from circiso.reports.layout import Sheet, Toned, Value
from circiso.reports.wording import Wording

_FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]|'")
_MONTH = (
    r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
    r"|янв|фев|мар|апр|ма[йя]|июн|июл|авг|сен|окт|ноя|дек)[^\W\d_]*+"
)
# What Excel may take for a number, a sum of money, a date, a time, a truth value or an error.
_CONVERTED = re.compile(
    rf"(?=.*\d)(?:{_MONTH}|\s[ap]m?$|[\d\s.,:/+\-%$€£₽()eе]|(?<=[\d\s])[рг]\.?$)++"
    r"|true|false|истина|ложь|#.*[!?]|#n/a|#н/д",
    re.IGNORECASE,
)


def csv_bytes(sheet: Sheet, language: Language) -> bytes:
    """With a byte order mark, without which Excel reads the system's code page."""
    text = io.StringIO()
    delimiter = ";" if language == "ru" else ","
    writer = csv.writer(text, delimiter=delimiter)
    writer.writerow(sheet.headers)
    writer.writerows([_field(value, language) for value in row] for row in sheet.rows)
    return text.getvalue().encode("utf-8-sig", "replace")


def _field(value: Value, language: Language) -> str:
    if value is None:
        return ""
    if isinstance(value, str | Toned):
        return as_text(value if isinstance(value, str) else value.words)
    if isinstance(value, date):
        return Wording(language).day(value) + f" {value:%H:%M:%S}" * isinstance(value, datetime)
    return number(value, ".15g", language)


def as_text(words: str) -> str:
    """CSV has no types, and quotes stop nothing: only a first character keeps a cell text."""
    if _FORMULA.match(words):
        return f"'{words}"
    return f"\t{words}" if _CONVERTED.fullmatch(words) else words
