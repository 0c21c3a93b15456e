"""An instrument as its last user left it: what must be switched off, and what is put back."""

import re
from collections.abc import Iterable, Mapping, Sequence

from circiso.core.findings import Finding
from circiso.instruments.driver import Context
from circiso.instruments.scpi import Scpi

# A reply is sent back as a setting's value, so it must be one word, number or pair of them.
_VALUE = re.compile(r"[\w+.,-]{1,40}")


class Found:
    """Notes settings before they are changed, and puts them back when the bench is left.

    Groups go back last first, and the commands of a group in their own order.
    """

    def __init__(self, context: Context, scpi: Scpi) -> None:
        self._context, self._scpi = context, scpi
        self._groups: list[Sequence[str]] = []
        self._kept: set[tuple[str, ...]] = set()
        self._absent: set[str] = set()
        context.on_leaving(self._put_back)

    def keep(self, *headers: str, select: Sequence[str] = (), always: bool = False) -> None:
        """Note these settings, in a check or `always`. `select` reaches the trace that has them."""
        if not (always or self._context.checking):
            return
        commands = []
        for header in headers:
            if (header, *select) not in self._kept:
                value = self._scpi.query_if_known(f"{header}?")
                self._kept.add((header, *select))
                if value is not None and _VALUE.fullmatch(value):
                    commands.append(f"{header} {value}")
        if commands:
            self._groups.append([*select, *commands])

    def undo_with(self, *commands: str) -> None:
        """Have a check send these on leaving."""
        if self._context.checking and commands and commands not in self._kept:
            self._kept.add(commands)
            self._groups.append(commands)

    def neutralise(self, settings: Mapping[str, str], select: Sequence[str] = ()) -> None:
        """Make settings that some models lack. What a model lacks cannot change its data."""
        scpi = self._scpi
        settings = {key: value for key, value in settings.items() if key not in self._absent}
        if not settings:
            return
        self.keep(*settings, select=select)
        for header, value in settings.items():
            scpi.set(header, value)
        if not scpi.drain_errors():
            return
        for header, value in settings.items():
            scpi.set(header, value)
            errors = scpi.drain_errors()
            # Any other refusal leaves the setting to be read back.
            if errors and (_is_unknown(errors[0]) or scpi.query_if_known(f"{header}?") is None):
                self.lacks(header)

    def present(self, settings: Mapping[str, str]) -> Iterable[tuple[str, str]]:
        """Those of the settings that this model has, for reading back."""
        return [(key, value) for key, value in settings.items() if key not in self._absent]

    def lacks(self, header: str) -> None:
        """Put on record that the instrument could not be asked about a function."""
        self._absent.add(header)
        self._context.note(Finding.of("setting_unknown", name=self._scpi.link.name, command=header))

    def _put_back(self) -> None:
        groups, self._groups = self._groups, []
        if not groups:
            return
        self._scpi.drain_errors()
        for commands in reversed(groups):
            for command in commands:
                self._scpi.link.write(command)
        self._scpi.check_errors()


def _is_unknown(error: str) -> bool:
    """An error of the header, or 241: the hardware is missing."""
    code = abs(int(error.partition(",")[0]))
    return code in (100, 241) or 110 <= code <= 114
