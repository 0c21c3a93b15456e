"""What all SCPI instruments share: identity, the error queue, settings that are read back."""

import math
import re
import string
from contextlib import suppress
from typing import Annotated

import msgspec
import numpy as np
from pydantic import AfterValidator

from circiso.core.arrays import Real, real
from circiso.core.findings import Finding
from circiso.core.text import msg
from circiso.errors import BenchError, InputError
from circiso.instruments.driver import Context, Identity
from circiso.instruments.links.link import Link, QueryRefusedError
from circiso.specs import loading
from circiso.specs.profile import Profile
from circiso.specs.sections.equipment import Role
from circiso.specs.units import InvalidValueError

_ERROR_QUEUE_LENGTH = 101
_SYNONYMS = {"ON": "1", "OFF": "0", "FIX": "CW", "FIXED": "CW"}
_PRESETS = re.compile(r"\*RST|SYST(EM)?:[FU]?PR", re.IGNORECASE)


def _command(template: str) -> str:
    try:
        fields = [part for part in string.Formatter().parse(template) if part[1] is not None]
    except ValueError:
        fields = [("", "", "", "")]
    plain = all(str(name).isidentifier() and not spec for _, name, spec, _ in fields)
    if not plain or not template.isprintable():
        raise InvalidValueError(msg("a command is one line, with plain names in braces"))
    if _PRESETS.search(template):
        raise InvalidValueError(msg("a reset would drop the calibration, so it is not allowed"))
    return template


# A command of a profile, with {names} to fill in.
Command = Annotated[str, AfterValidator(_command)]


def fill(template: str, **values: object) -> str:
    try:
        return template.format(**values)
    except KeyError as error:
        text = msg(
            "The profile's command “{command}” uses {name}; it may use only: {names}.",
            command=template,
            name=error.args[0],
            names=", ".join(values) or "—",
        )
        raise InputError(text) from None


def quotable(name: str, key: str) -> str:
    """A user's file name, which must not be able to end the SCPI string that holds it."""
    if re.search("[\"';]", name):
        raise InputError(msg("{key}: a name must hold no quotes or semicolons.", key=key))
    return name


def number(value: float) -> str:
    return f"{value:.12g}"


class Scpi:
    def __init__(self, context: Context, role: Role, error_query: str = "SYST:ERR?") -> None:
        self.link: Link = context.link(role)
        self._context = context
        self._error_query = error_query
        self._unknown: set[str] = set()

    def identify(self, maker: str | None = None, proof: str = "") -> Identity:
        """An unlisted model of this `maker` is taken, with a warning, if it answers `proof`."""
        self.link.error_query = None
        reply = self.link.query("*IDN?")
        fields = [field.strip() for field in reply.split(",")]
        # A serial line has no connection to close, so a late trace can still arrive here.
        if len(fields) < 2 or _as_number(fields[0]) is not None:
            raise self.link.garbled("*IDN?", reply)
        role, said, model = self.link.role, ",".join(fields), " ".join(fields[:2])
        profile = self._context.profiles[role]
        self.link.error_query = self._error_query
        listed = re.search(profile.identity, said, re.IGNORECASE)
        akin = not listed and maker and re.search(maker, said, re.IGNORECASE)
        # The maker's supplies and generators must not be sent an analyser's RF off.
        if akin and not _has_own_profile(said) and self.query_if_known(proof) is not None:
            self._context.note(Finding.of("unknown_model", title=profile.title, model=model[:80]))
        else:
            self._context.require_identity(role, said)
        # Some models give 0 where they keep no serial number.
        serial = fields[2] if fields[2:] and fields[2].strip("0") else ""
        return Identity(role, reply, model, serial)

    def query_if_known(self, query: str) -> str | None:
        """None if the instrument refuses the query, which costs one time-out in a run."""
        if query not in self._unknown:
            try:
                return self.link.query(query)
            except QueryRefusedError:
                self.drain_errors()
                self._unknown.add(query)
        return None

    def drain_errors(self) -> list[str]:
        errors = []
        for _ in range(_ERROR_QUEUE_LENGTH):
            reply = self.link.query(self._error_query)
            code = reply.partition(",")[0].strip()
            if not re.fullmatch(r"[+-]?[0-9]{1,6}", code):
                raise self.link.garbled(self._error_query, reply)
            if int(code) == 0:
                break
            errors.append(reply)
        return errors

    def check_errors(self) -> None:
        if errors := self.drain_errors():
            raise BenchError.of(
                "instrument_error", name=self.link.name, errors="; ".join(errors[:3])
            )

    def wait_until_done(self, timeout_s: float | None = None) -> None:
        if (reply := self.link.query_number("*OPC?", timeout_s)) != 1:
            raise self.link.garbled("*OPC?", reply)

    def set(self, header: str, value: str | float) -> None:
        self.link.write(f"{header} {value if isinstance(value, str) else number(value)}")

    def expect(self, header: str, value: str | float, tolerance: float = 0.0) -> None:
        """Read a setting back. Instruments clamp and ignore in silence."""
        wanted = _SYNONYMS.get(value.upper(), value) if isinstance(value, str) else number(value)
        reply = self.link.query(f"{header}?")
        found = _SYNONYMS.get(reply.upper(), reply.strip("\"'"))
        wanted_number, found_number = _as_number(wanted), _as_number(found)
        if wanted_number is None:
            # An instrument may answer with the long form of a mnemonic, or with the short one.
            short, long = sorted((found.upper(), wanted.upper()), key=len)
            same = long.startswith(short) and len(short) >= min(3, len(wanted))
        elif found_number is None:
            raise self.link.garbled(f"{header}?", reply)
        else:
            same = math.isclose(found_number, wanted_number, rel_tol=1e-9, abs_tol=tolerance)
        if not same:
            raise setting_refused(self.link, header, wanted, reply)

    def query_numbers(self, command: str, count: int, timeout_s: float | None = None) -> Real:
        reply = self.link.query(command, timeout_s)
        try:
            values = _numbers(reply)
        except ValueError:
            raise self.link.garbled(command, reply) from None
        if values.size != count:
            raise self.link.garbled(command, f"{values.size} values, not {count}")
        return values

    def query_binary(
        self, command: str, dtype: str, count: int, timeout_s: float | None = None
    ) -> Real:
        block = self.link.query_block(command, timeout_s)
        size = count * np.dtype(dtype).itemsize
        if len(block) != size:
            raise self.link.garbled(command, f"{len(block)} bytes, not {size}")
        values = np.frombuffer(block, dtype)
        # Instruments mark missing data with 9.91E37; a true NaN was made on the way.
        if np.isnan(values).any():
            raise self.link.garbled(command, "NaN")
        return values.astype(np.float64)


def _numbers(reply: str) -> Real:
    """Raises ValueError. But for its plus signs a trace is mostly JSON, which reads faster."""
    if "+-" not in reply:
        with suppress(msgspec.DecodeError):
            listed = f",{reply}".replace(",+", ",")[1:]
            return real(msgspec.json.decode(f"[{listed}]", type=list[float]))
    return real(np.array(reply.split(","), dtype=np.float64))


def _has_own_profile(said: str) -> bool:
    patterns = (loading.load(Profile, name).identity for name in loading.bundled(Profile))
    return any(each.startswith("^") and re.search(each, said, re.IGNORECASE) for each in patterns)


def _as_number(text: str) -> float | None:
    try:
        return float(text)
    except ValueError:
        return None


def setting_refused(link: Link, setting: str, wanted: object, found: object) -> BenchError:
    return BenchError.of(
        "setting_refused.read_back",
        name=link.name,
        setting=setting,
        found=str(found)[:40],
        wanted=wanted,
    )
