"""The ports, the temperature and the serial that a title or a cell names."""

import re

from circiso.files.axis import UNIT_PATTERN
from circiso.files.tables.kinds import whole_words

Ports = tuple[int, int]

PORT_WORD = r"плеч\w*|пл\.|порт\w*|ports?|arms?"
ISOLATION_WORD = (
    r"isol\w*|iso|att|atten\w*|α\w*|alpha\w*|[aа][ _]?(?:min|max|мин|макс)|развязк\w*|развязок"
    r"|ослаблен\w*|затухан\w*|изоляц\w*|обратные потери|reverse loss"
)
_IN, _OUT = r"вход\w*|вх\.?|from|input|in|из|от", r"выход\w*|вых\.?|to|output|out"
_PORT = rf"(?:(?:{PORT_WORD}|[pjxх]|xw)[ _]?№? ?)?"
_AFTER = rf"(?![\d]|[.,]\d| ?(?:{UNIT_PATTERN}|mm|мм)\b)"
_LINK = r"->|=>|[-‐‑–—−→⇒>]|to|and|во?|на|к|и"
PAIR = re.compile(rf"(?<![\d.,])([123])[ _]?(?:{_LINK})[ _]?{_PORT}([123]){_AFTER}", re.I)
# Only after a word for isolation or for ports are bare digits a pair.
_BARE_PAIR = re.compile(
    rf"(?:^|(?<![^\W\d_])(?:{ISOLATION_WORD}|{PORT_WORD}|pair|пара)(?<!\d)[ _(]*)"
    rf"([123])[ _/]?([123]){_AFTER}(?! ?°)",
    re.IGNORECASE,
)
_ENDS = [
    re.compile(rf"(?<![^\W\d_])(?:{words})[ :]*{_PORT}([123]){_AFTER}", re.IGNORECASE)
    for words in (_IN, _OUT)
]
PARAMETER = re.compile(r"(?<![^\W\d_])s[_(\[]?([1-9])(?:[,_] ?)?([1-9])(?!\d)", re.IGNORECASE)

_NUMBER = r"(?<![\d.,])([-+]? ?\d{1,3}(?:[.,]\d{1,3})?)(?![\d]|[.,]\d)"
_DEGREES = r"(?:[°º˚] ?[cс]|℃|(?:deg|град\w*)\.? ?[cс]|cel|celsius|[cс])(?![^\W\d_])"
TEMPERATURE_WORD = whole_words(r"temp|temperatures?|темп|температур\w*|^\W*[tт](?= ?[,=(\[°]|$)")
_TEMPERATURES = (
    re.compile(rf"(?<![^\W_]){_NUMBER} ?{_DEGREES}", re.IGNORECASE),
    re.compile(rf"(?:temp\w*|температур\w*|\b[tт] ?=)(?:[ .,:=()\[\]]|{_DEGREES})*{_NUMBER}", re.I),
    re.compile(
        rf"(?:^|\b(?:при|at) )(?=[-+] ?\d+(?:$|[,°;)] ?(?!\d)| (?:db|дб|град))){_NUMBER}", re.I
    ),
)
CLIMATE = whole_words(
    r"н\.?к\.?у|н\.у|норм(?:\.|альн\w+) (?:клим\w*\.? )?(?:усл|темп)\w*|холод\w*|тепл[оеа]|мороз\w*"
    r"|(?:повыш|пониж|комнатн)\w*\.? (?:рабоч\w+ )?темп\w*|hot|cold|ambient"
    r"|(?:room|high|low) temp\w*|room|[тt][ .]?(?:норм|повыш|пониж)\w*"
    r"|^(?:норм\.|(?:нормальн|повышенн|пониженн)\w\w|normal)$"
)
_ABOUT_TEMPERATURE = whole_words(r"при|at|[tт]|temp\w*|темп\w*|сред[аы]|услови\w+|conditions?")
_TOLERANCE = r" ?± ?\d+(?:[.,]\d+)?"
_CELL_TEMPERATURE = re.compile(
    rf"(?:{_ABOUT_TEMPERATURE.pattern}[ .:=]*)*(?:{_NUMBER}(?:{_TOLERANCE})?"
    rf"|\({_NUMBER}{_TOLERANCE}\)) ?(?:{_DEGREES}|[°º˚]|deg|град\w*)?\.?"
    rf"(?:{_TOLERANCE} ?(?:{_DEGREES})?)?",
    re.IGNORECASE,
)
# Empty brackets, or a remark in brackets after the unit.
_ASIDE = re.compile(r" ?\( ?\)|(?<=[CСcс℃]) ?\([^()°]*\)$")
_SERIAL = re.compile(
    r"(?:(?<![^\W\d_])(?:(?:зав|сер)\w*\.? ?(?:№|номер)|s/?n|serial(?: number| no)?|изделие|образец"
    r"|device|dut|sample)[ .:#№]*|^№ ?|(?<=[\w,)\]] )№ ?(?=\w\w))((?=[\w/-]*\d)[^\W_][\w/-]*)",
    re.IGNORECASE,
)
_SERIAL_ALONE = re.compile(r"(?!s\d\d)[^\W\d_]{0,3}-?\d{3,20}", re.IGNORECASE)


def parameter_in(words: str) -> Ports | None:
    """The analyser's ports, from and to, of an S-parameter in these words."""
    match = PARAMETER.search(re.sub(r"(?i)\b(re|im|db|ang|mag)(?=s\d)", r"\1 ", words))
    return (int(match[2]), int(match[1])) if match else None


def pair_in(words: str) -> Ports | None:
    """The device's ports, from and to, as in “2-1” or “плечо 2 – плечо 1”."""
    source, target = (pattern.search(words) for pattern in _ENDS)
    match = PAIR.search(words) or _BARE_PAIR.search(words)
    if match and match.start(1) == 0 and match.re is _BARE_PAIR and match.end() < len(words):
        match = None
    ends = (source[1], target[1]) if source and target else match.groups() if match else "00"
    return (int(ends[0]), int(ends[1])) if ends[0] != ends[1] else None


def _signed(words: str) -> str:
    words = re.sub(r"(?i)\bминус ?|\bminus ?|[−–—‐‑－](?=\d)|(?:−|^[–—]) (?=\d)", "-", words)
    return re.sub(r"(?i)\bплюс ?|\bplus ?", "+", words)


def temperature_in(words: str) -> float | None:
    """In °C, if the words name one temperature and not a range."""
    words = re.sub(r"\(([-+]?\d+) ?± ?\d+\)|([-+]?\d+) ?± ?\d+", r"\1\2", _signed(words))
    if re.search(r"\d ?(?:°? ?[cс])? ?(?:…|\.\.|÷|до|to) ?[-+]?\d+ ?(?:°|[cс]\b)", words, re.I):
        return None
    found = next(filter(None, (pattern.findall(words) for pattern in _TEMPERATURES)), [])
    values = {float(each.replace(" ", "").replace(",", ".")) for each in found}
    return values.pop() if len(values) == 1 else None


def celsius_in_cell(cell: str) -> float | None:
    """In °C, if the cell is one temperature and says nothing else but, perhaps, “НКУ”."""
    words = " ".join(_signed(cell).split())
    if re.search(r"\d", words):
        words = _ASIDE.sub("", CLIMATE.sub("", words)).strip(" ,:")
    match = _CELL_TEMPERATURE.fullmatch(words)
    if match is None:
        return None
    return float((match[1] or match[2]).replace(" ", "").replace(",", "."))


def is_climate(cell: str) -> bool:
    """Whether the cell is only words for a temperature: “после холода” is not."""
    rest = _ABOUT_TEMPERATURE.sub("", CLIMATE.sub("", cell))
    return bool(CLIMATE.search(cell)) and not re.search(r"\w", rest)


def climate_in(words: str) -> str | None:
    """The words that stand for a temperature, such as “НКУ”."""
    match = CLIMATE.search(words)
    return match[0] if match else None


def serial_in(words: str) -> str | None:
    """The serial after “Зав. №” or the like, or words that are nothing but a serial."""
    match = _SERIAL.search(words)
    return match[1] if match else words if _SERIAL_ALONE.fullmatch(words) else None


def without_marks(words: str) -> str:
    """What is left of the words once all these are taken out."""
    words = _signed(words)
    for pattern in (_SERIAL, CLIMATE, *_TEMPERATURES, *_ENDS, PAIR):
        words = pattern.sub(" ", words)
    return "" if _SERIAL_ALONE.fullmatch(words) else words
