"""Help and mistakes on the command line itself, in the user's language like any other message.

This is all that circiso uses of Typer beyond its public interface: its group class and the words
of its errors. pyproject.toml bounds it.
"""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import pairwise
from typing import Any

from typer import TyperException
from typer.core import TyperGroup

from circiso.cli.options import LanguageName
from circiso.cli.terminal import command
from circiso.core.text import Text, joined, msg, verbatim
from circiso.errors import InputError
from circiso.i18n import render, system_language


class Program(TyperGroup):
    _words: tuple[str, ...] = ()

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        self._words = tuple(args)
        wants_help = not args or "--help" in args
        if wants_help and (self._language() or system_language()) == "ru":
            for each in described(self):
                each.help = render(Text(each.help), "ru")
        with self._mistakes_reported():
            return super().parse_args(ctx, args)

    def invoke(self, ctx: Any) -> Any:
        with self._mistakes_reported():
            return super().invoke(ctx)

    def _language(self) -> LanguageName | None:
        """Read from the bare words, because they may not parse."""
        words = [part for word in self._words for part in word.split("=", 1)]
        named = [os.environ.get("CIRCISO_LANG"), *(b for a, b in pairwise(words) if a == "--lang")]
        return next((LanguageName(n) for n in reversed(named) if n in list(LanguageName)), None)

    @contextmanager
    def _mistakes_reported(self) -> Iterator[None]:
        try:
            yield
        except TyperException as error:
            # With no words at all, the "error" is the help.
            if not self._words:
                raise
            name = [word for word in self._words[:1] if word in self.commands]
            hint = msg("See “{command} --help”.", command=" ".join(["circiso", *name]))
            with command(self._language(), "--json" in self._words):
                raise InputError(joined([_mistake(error.format_message()), hint], " ")) from None


def described(program: Any) -> list[Any]:
    """The commands and options that have a help text."""
    commands = [program, *program.commands.values()]
    return [each for one in commands for each in (one, *one.params) if each.help]


def _mistake(said: str) -> Text:
    """Typer words its errors in English only. One that is not known here is shown as it is."""
    if found := re.match(r"Missing (?:option|argument) '([^']+)'", said):
        return msg("{name} must be given.", name=found[1])
    if found := re.match(r"Option '([^']+)' requires an argument", said):
        return msg("{name} needs a value.", name=found[1])
    if found := re.match(r"Invalid value for '([^']+)'(?: \(.*?\))?: (.*?)\.?$", said):
        return msg("{name} cannot take this value ({cause}).", name=found[1], cause=found[2])
    if found := re.match(r"Got unexpected extra arguments?(?:\(s\))? \((.*)\)", said):
        # A store's URL ends up here when --store is forgotten, and may hold a password.
        words = re.sub(r"://.*", "://…", found[1])
        return msg("Extra words: {words}. Put a name that has spaces in quotes.", words=words)
    if found := re.match(r"No such option: (\S+)(?: \(Possible options: (.*)\))?", said):
        text = msg("There is no option {name}.", name=found[1])
    elif found := re.match(r"No such command '(.*?)'\.(?: Did you mean (.*)\?)?", said):
        text = msg("There is no command “{name}”.", name=found[1])
    else:
        return verbatim(said)
    if found[2] is None:
        return text
    return joined([text, msg("The nearest: {names}.", names=found[2].replace("'", ""))], " ")
