"""What the columns of a study's table are called, in English and in Russian."""

import re
from typing import Literal

from circiso.files.marks import climate_in, temperature_in
from circiso.files.tables.headers import SERIAL

Key = Literal["device", "operator", "trial", "side"]
# `other` is known to be no reading, `index` may be a device's number, and `label` is not known.
Role = Key | Literal["value", "error", "other", "index", "label"]

_NUMBER = r"(?:№|#|no|nr|num|numbers?|id|name|номер|фио|ф и о|имя|фамилия)"
_WORDS: dict[Key, str] = {
    "device": r"devices?|parts?|duts?|samples?|units?|items?|specimens?|circulators?|serials?"
    r"|издели[еяй]|образ(?:ец|ц\w+)|детал[ьи]|прибор\w?|устройств[оа]|циркулятор\w?|экземпляр\w?",
    "operator": r"operators?|oper|op|appraisers?|inspectors?|technicians?|testers?|person"
    r"|оператор\w?|опер|контрол[её]р\w?|исполнител[ьия]|испытател[ьия]|регулировщик\w?|фио|ф и о",
    "trial": r"trials?|repeats?|repetitions?|replicates?|replications?|reps?|runs?|attempts?|try"
    r"|rounds?|попытк[аи]|повтор\w*|опыт\w?|цикл\w?|сери[яи]|испытани[ея]|проб[аы]|подключени[ея]",
    "side": r"methods?|procedures?|bench(?:es)?|stations?|setups?|sides?"
    r"|метод\w?|методик[аи]|стенд\w?|установк[аи]|способ\w?|сторон[аы]",
}
# A trial's number under one title, and the reading itself under another.
_EITHER = r"measurements?|meas|readings?|измерени[ея]|изм|замер\w?|отсч[её]т\w?|наблюдени[ея]"
_VALUE = (
    r"isolation|isol|iso|attenuation|values?|results?|measured|worst|min|alpha|α|s[123][123]"
    r"|развязк[аи]|изоляция|ослабление|затухание|значени[ея]|результат\w*|измеренн\w+|показани[ея]"
    r"|db|дб"
)
_SUMMARY = (
    r"means?|averages?|avg|ranges?|totals?|sum|std|stdev|sd|x ?bar|r ?bar|differences?|delta"
    r"|средн\w*|ср|размах\w*|итого|всего|сумма|ско|разност\w+|разница"
)
_OTHER = (
    rf"{_SUMMARY}|limits?|norm|spec|nominal|margin|freq\w*|[gmk]?hz|temp\w*|humidity|date|time"
    r"|order|notes?|remarks?|comments?|pairs?|ports?|lot|vswr|loss|verdict|known|true"
    r"|норма|предел|допуск|ту|номинал\w*|запас|частот\w+|[гмк]?гц|температур\w+|влажность|дата"
    r"|время|порядок|примечани\w+|комментари\w+|пар[аы]|плеч[оаи]|партия|ксвн?|потери|подпись"
    r"|п п|пп|действительн\w+|опорн\w+"
)
# What the isolation itself depends on, and what differs between honest repeats.
_CONDITION = (
    r"pairs?|ports?|paths?|directions?|from|to|freq\w*|f|[gmk]?hz|temp\w*|t|states?|positions?"
    r"|пар[аы]|плеч[оаи]|порты?|направлени[ея]|вход|выход|частот\w+|[гмк]?гц|температур\w+|т"
    r"|состояние|положение"
)
_INCIDENTAL = (
    rf"{_SUMMARY}|date|days?|time|order|humidity|pressure|margin|vswr|loss|verdict|notes?|remarks?"
    r"|comments?|results?|дата|день|время|порядок|влажность|давление|запас|ксвн?|потери|подпись"
    r"|примечани\w+|комментари\w+|результат\w*|заключение|п п|пп"
)
_ERROR = r"errors?|uncertaint\w+|погрешност\w+|неопредел[её]нност\w+"


def plain(title: str) -> str:
    """In lower case, with only single spaces between its words and numbers."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title.replace("dB", "db")).casefold()
    return " ".join(re.findall(r"[^\W_]+|[№#]", spaced))


def _has(words: str, title: str) -> bool:
    return re.search(rf"(?<![^\W\d])(?:{words})(?![^\W\d])", title) is not None


def role_of(title: str) -> Role:
    """What a column holds, going by its title alone."""
    words = plain(title[:200])
    for key, names in _WORDS.items():
        if re.fullmatch(rf"(?:{_NUMBER} ?)*(?:{names})(?: ?{_NUMBER})*", words):
            return key
    if SERIAL.fullmatch(" ".join(title[:200].split())):
        return "device"
    if re.fullmatch(rf"{_NUMBER} ?(?:{_EITHER})|(?:{_EITHER}) ?{_NUMBER}", words):
        return "trial"
    if re.fullmatch(rf"{_NUMBER}|n", words):
        return "index"
    if _has(_ERROR, words):
        return "error"
    if _has(_OTHER, words) and not re.match(r"(?:isolation|развязка) (?:at|на|при) ", words):
        return "other"
    return "value" if not label_of(title) and _has(f"{_VALUE}|{_EITHER}", words) else "label"


def may_count_trials(title: str) -> bool:
    """Whether a column of readings with this title could hold the trials' numbers instead."""
    return re.fullmatch(_EITHER, plain(title)) is not None


def may_hold_words(title: str) -> bool:
    """Whether a column of readings with this title could hold verdicts instead."""
    return re.fullmatch(r"results?|результат\w*", plain(title)) is not None


def is_condition(title: str) -> bool:
    """Whether the column gives a pair, a frequency, a temperature or the like."""
    return _has(_CONDITION, plain(title[:200]))


def is_incidental(title: str) -> bool:
    """Whether the column may differ between repeats of one measurement."""
    return role_of(title) in ("index", "trial", "value") or _has(_INCIDENTAL, plain(title[:200]))


def points_in(title: str) -> tuple[str, ...]:
    """The pairs, frequencies and temperature that a title gives, such as “S21” and “2-1”."""
    point = r"\bs[123]{2}\b|(?<!\d)[123] ?(?:[-–→]|->) ?[123](?!\d)|[\d.,]+ ?(?:[gm]hz|[гм]гц)"
    value_c = temperature_in(title[:200])
    temperature = climate_in(title[:200]) if value_c is None else f"{value_c:+g} °C"
    return *re.findall(point, title[:200].casefold()), *filter(None, [temperature])


def is_summary(cell: str) -> bool:
    """Whether the cell heads a row of means, ranges or totals."""
    words = plain(cell[:200])
    return re.match(rf"(?:(?:part|grand|общ\w+) )?(?:{_SUMMARY})(?: [^\W\d]+)*$", words) is not None


def label_of(title: str) -> str:
    """What a column of readings is called besides “isolation” and “dB”."""
    title = re.sub(r"(?:\bat|\bна|\bпри) [\d.,]+ ?(?:[gm]hz|[гм]гц)", " ", title[:200], flags=re.I)
    rest = re.sub(rf"(?<![^\W_])(?:{_VALUE}|{_EITHER})(?![^\W\d_])", " ", title, flags=re.I)
    return " ".join(re.sub(r"[_,;:()\[\]/]", " ", rest).split()).strip(" .-–")


def names(key: Key, label: str) -> bool:
    """Whether the label has this key's word, as “Operator 2” has."""
    return _has(_WORDS[key], plain(label))


def without(key: Key, label: str) -> str:
    """The label less this key's word: “2” of “Trial 2”."""
    word = rf"(?<![^\W\d_])(?:{_WORDS[key]})(?![^\W\d_])\.?(?: ?[№#])?"
    return " ".join(re.sub(word, " ", label, flags=re.I).split()).strip(" .-–") or label


def method_in(label: str) -> int | None:
    """The standard's method that a side's name gives, as “method 2” does."""
    found = re.search(r"(?:method|метод) ?№? ?([12])\b", plain(label))
    return int(found[1]) if found else None
