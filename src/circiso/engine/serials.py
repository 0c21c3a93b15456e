"""A serial held against its product's pattern, and against the slips of two alphabets."""

import re
from collections.abc import Iterable
from functools import lru_cache

from circiso.core.findings import Finding
from circiso.core.text import joined, msg
from circiso.errors import InputError
from circiso.specs.product import Product
from circiso.store.store import Store

_LATEST = 200
_LOOK_ALIKE = str.maketrans("АВЕКМНОРСТУХаеорсух", "ABEKMHOPCTYXaeopcyx")
# What the same keys give in the Russian layout and in the English one.
_RUSSIAN_KEYS = "йцукенгшщзхъфывапролджэячсмитьбюёЙЦУКЕНГШЩЗХЪФЫВАПРОЛДЖЭЯЧСМИТЬБЮЁ"
_ENGLISH_KEYS = "qwertyuiop[]asdfghjkl;'zxcvbnm,.`QWERTYUIOP{}ASDFGHJKL:\"ZXCVBNM<>~"
_RETYPED = str.maketrans(_RUSSIAN_KEYS + ".№", _ENGLISH_KEYS + "/#")
_CYRILLIC = re.compile("[А-яЁё]")
_MIXED = re.compile("[А-яЁё][A-Za-z]|[A-Za-z][А-яЁё]")


def require_serial(serial: str, product: Product | None) -> None:
    """Raises InputError for a serial that the product's pattern does not allow."""
    pattern = product and product.serial_pattern
    if not pattern or re.fullmatch(pattern, serial):
        return
    text = msg(
        "The serial “{serial}” does not fit the product's serial_pattern, {pattern}.",
        serial=serial,
        pattern=pattern,
    )
    hints = []
    if re.fullmatch(pattern, _retyped(serial)):
        hints.append(_layout(serial).text)
    elif any(re.fullmatch(pattern, each) for each in (_latin(serial), _cyrillic(serial))):
        hints.append(msg("It has a Cyrillic letter for a Latin one, or the other way round."))
    raise InputError(joined([text, *hints], " "))


def known_serials(store: Store, lot: str | None) -> set[str]:
    """The latest of a lot, or without one of the whole store."""
    return store.latest_serials(lot, _LATEST)


class KnownSerials:
    """Indexed, so that a new one is held against thousands as quickly as against ten."""

    def __init__(self, serials: Iterable[str]) -> None:
        self._serials: set[str] = set()
        self._latin: dict[str, str] = {}
        self._retyped: dict[str, str] = {}
        self._shapes: dict[str, str] = {}
        for serial in sorted(serials):
            self.add(serial)

    def add(self, serial: str) -> None:
        self._serials.add(serial)
        latin, retyped, shape = _keys(serial)
        self._latin[latin] = self._retyped[retyped] = self._shapes[shape] = serial

    def findings(self, serial: str, *, patterned: bool) -> list[Finding]:
        """Whether it looks mistyped beside these. A pattern has settled its form."""
        if serial in self._serials:
            return []
        if twin := self._latin.get(_latin(serial)):
            return [_look_alike(serial, twin)]
        if twin := self._retyped.get(serial):
            return [_layout(twin)]
        if patterned:
            return []
        if _shape(serial) in self._shapes:
            return []
        for shape, other in self._shapes.items():
            if _latin(shape) == _latin(_shape(serial)):
                return [_look_alike(serial, other)]
        if _shape(_retyped(serial)) in self._shapes:
            return [_layout(serial)]
        if _MIXED.search(serial):
            return [Finding.of("serial_look_alike.mixed", serial=serial)]
        # The first of its kind. Many plants do use Cyrillic, so the next ones pass unremarked.
        if _CYRILLIC.search(serial) and not _CYRILLIC.search(_latin(serial)):
            return [Finding.of("serial_look_alike.cyrillic", serial=serial)]
        if _CYRILLIC.search(serial) and re.fullmatch(
            r"[A-Z]+[-/]?[0-9][-/0-9A-Z]*", _retyped(serial)
        ):
            return [_layout(serial)]
        return []


@lru_cache(maxsize=2 * _LATEST)
def _keys(serial: str) -> tuple[str, str, str]:
    return _latin(serial), _retyped(serial), _shape(serial)


def scan_findings(serial: str, store: Store, lot: str | None, product: Product) -> list[Finding]:
    """As `KnownSerials.findings`, and for the slips of a keyboard that a scanner shares."""
    known, patterned = known_serials(store, lot), bool(product.serial_pattern)
    if (found := KnownSerials(known).findings(serial, patterned=patterned)) or serial in known:
        return found
    if twin := next((each for each in known if each.casefold() == serial.casefold()), None):
        return [Finding.of("serial_stray.case", serial=serial, other=twin)]
    if patterned or _form(serial) in map(_form, known) or not re.search("[0-9]", serial):
        return []
    # The first of a lot is held against the lots before it.
    forms = {_form(each): each for each in sorted(known | known_serials(store, None))}
    # Where digits follow, more than one key cannot be told from a longer number.
    for meant in (serial[n:] for n in (1, 2, 3) if n == 1 or not serial[n : n + 1].isdigit()):
        if len(meant) > 2 and (_form(meant) in forms or _after_a_small_letter(serial, meant)):
            return [Finding.of("serial_stray.key", serial=serial, meant=meant)]
    if _form(serial) not in forms and (other := forms.get(_form(serial.swapcase()))):
        return [Finding.of("serial_stray.case", serial=serial, other=other)]
    return []


def lot_findings(lot: str, store: Store) -> list[Finding]:
    """Whether a new lot's name looks like a slip for one that the store has."""
    lots = store.lots()
    if lot in lots:
        return []
    spellings = _spellings(lot) | (
        _spellings(lot[1:]) if _after_a_small_letter(lot, lot[1:]) else set()
    )
    twin = next((each for each in lots if spellings & _spellings(each)), None)
    return [] if twin is None else [Finding.of("lot_look_alike", lot=lot, other=twin)]


def _spellings(name: str) -> set[str]:
    return {"".join(_latin(each.upper()).split()) for each in (name, _retyped(name))}


def _after_a_small_letter(typed: str, meant: str) -> bool:
    return typed.removesuffix(meant).islower() and meant[:1].isupper() and meant.isupper()


def _form(serial: str) -> str:
    return re.sub("[0-9]", "0", serial)


def _look_alike(serial: str, other: str) -> Finding:
    return Finding.of("serial_look_alike.twin", serial=serial, other=other)


def _layout(serial: str) -> Finding:
    return Finding.of("serial_layout", serial=serial, meant=_retyped(serial))


def _latin(serial: str) -> str:
    return serial.translate(_LOOK_ALIKE)


def _cyrillic(serial: str) -> str:
    return serial.translate({latin: cyrillic for cyrillic, latin in _LOOK_ALIKE.items()})


def _retyped(serial: str) -> str:
    return serial.translate(_RETYPED) if _CYRILLIC.search(serial) else serial


def _shape(serial: str) -> str:
    return re.sub("[0-9]+", "0", serial)
