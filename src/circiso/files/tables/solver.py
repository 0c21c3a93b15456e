"""The titles of a field solver's report, such as HFSS's "dB(St(Out_T1,In_T1)) []"."""

import re
from dataclasses import replace

from circiso.files.tables import headers
from circiso.files.tables.headers import MILLIMETRES, Column, Form

_PARAMETER = re.compile(r"(?<![^\W\d_])St?\(([^(),]{1,80}),([^(),]{1,80})\)")
_REPORT = re.compile(r"\s*(-?)(\w+)\(\|?St?\([^()]*\)\|?\)(?:_\d+)?\s*(?:\[(\w*)\])?(.*)")
_FUNCTION = re.compile(r"\w+\(.*\)(?:_\d+)? \[\w*\]")
_FORMS: dict[str, Form] = {
    "db": "db", "db20": "db", "mag": "linear", "abs": "linear", "re": "re", "real": "re",
    "im": "im", "imag": "im", "ang_deg": "deg", "cang_deg": "deg", "ang_rad": "rad",
    "cang_rad": "rad", "ang": "deg", "arg": "rad", "phase": "deg", "cang_deg_val": "deg",
    "ang_deg_val": "deg",
}  # fmt: skip


def solver_columns(titles: list[str]) -> list[Column] | None:
    """None unless some title has the form S(out,in), or function(…) [unit]."""
    titles = [" ".join(title.split())[:200] for title in titles]
    named = [(m[2].strip(), m[1].strip()) for t in titles for m in _PARAMETER.finditer(t)]
    if not named and not any(map(_FUNCTION.match, titles)):
        return None
    numbers = _port_numbers([pair[end] for end in (0, 1) for pair in named])
    columns = [_column(title, numbers) for title in titles]
    axis = next((i for i, each in enumerate(columns) if each.role == "frequency"), 0)
    # Swept variables stand left of the frequency.
    return [
        Column(each.title, kind="variable") if index < axis and not each.parameter else each
        for index, each in enumerate(columns)
    ]


def _port_numbers(names: list[str]) -> dict[str, int]:
    """By the digits in their names, or else inputs first. A mode is no other port."""
    ports = list(dict.fromkeys(name.partition(":")[0] for name in names))
    for pattern in (r"(\d{1,2})(?:_T\d+)?", r"_T(\d{1,2})"):
        found = [re.search(rf"(?<![\dT]){pattern}$", port) for port in ports]
        digits = [int(match[1]) for match in found if match and int(match[1])]
        if len(set(digits)) == len(ports):
            break
    else:
        ports.sort(key=lambda port: port.lower().startswith("out") - port.lower().startswith("in"))
        digits = list(range(1, len(ports) + 1))
    by_port = dict(zip(ports, digits, strict=True))
    return {name: by_port[name.partition(":")[0]] for name in names}


def _column(title: str, numbers: dict[str, int]) -> Column:
    found = _PARAMETER.findall(title)
    if not found:
        plain = headers.column(title)
        known = plain.parameter or plain.sign == "attenuation" or not _FUNCTION.match(title)
        return plain if known else Column(title, kind=plain.kind or "quantity")
    parameter = numbers[found[0][1].strip()], numbers[found[0][0].strip()]
    report = _REPORT.fullmatch(title)
    if len(found) > 1 or (report is None and re.match(r"-?\w+\(\w+\(\w+\(", title)):
        return Column(title, unrecognised=True)  # the user's own expression
    if report is None:
        plain = headers.column(_PARAMETER.sub("S21", title))
        return replace(plain, title=title, parameter=parameter)
    form = _FORMS.get(report[2].lower())
    if form is None:
        return Column(title, kind="quantity")
    millimetres = MILLIMETRES.search(report[4])
    return Column(
        title,
        form="rad" if report[3] == "rad" else "deg" if report[3] == "deg" else form,
        sign="attenuation" if report[1] else "gain",
        parameter=parameter,
        position_mm=float(millimetres[1].replace(",", ".")) if millimetres else None,
    )
