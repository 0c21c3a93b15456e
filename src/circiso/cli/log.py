"""`--log FILE`: the steps and the instrument traffic, with times and with no password."""

import inspect
import logging
import re
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from circiso.app.passwords import without_passwords
from circiso.cli.terminal import command
from circiso.core.text import msg
from circiso.errors import InputError
from circiso.version import __version__

Log = Annotated[
    Path | None,
    Option(
        "--log",
        help="Add the steps and the instrument traffic to this file, with times and no password.",
    ),
]

_LOGGER = logging.getLogger("circiso")
_LINE_START = re.compile(rb"\d{4}-\d\d-\d\d \d\d:\d\d:\d\d")


class _Formatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        # circiso logs no password, but the words of a library's error might hold one.
        return without_passwords(super().format(record))


def with_log_option(work: Callable[..., None]) -> Callable[..., None]:
    """The command with one more option, `--log`."""

    @wraps(work)
    def logged(*, log: Path | None = None, **options: Any) -> None:
        with ExitStack() as stack:
            try:
                if log is not None:
                    stack.enter_context(_written_to(log))
            except InputError:
                with command(options.get("lang"), options.get("as_json", False)):
                    raise
            _LOGGER.info("circiso %s %s", __version__, work.__name__)
            work(**options)

    signature = inspect.signature(work)
    option = inspect.Parameter("log", inspect.Parameter.KEYWORD_ONLY, default=None, annotation=Log)
    parameters = [*signature.parameters.values(), option]
    logged.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
    logged.__annotations__ = work.__annotations__ | {"log": Log}
    return logged


@contextmanager
def _written_to(path: Path) -> Iterator[None]:
    try:
        if path.is_file():
            with path.open("rb") as file:
                head = file.read(40)
            # A slip such as --log circiso.db must not spoil that file.
            if head and not _LINE_START.match(head):
                text = msg("{file} exists and is not a log. Choose another name.", file=path)
                raise InputError(text)
        path.parent.mkdir(parents=True, exist_ok=True)
        handler = logging.FileHandler(path, encoding="utf-8", errors="backslashreplace")
    except OSError as error:
        text = msg(
            "{file}: cannot be written: {cause}. Is it open in another program?",
            file=path,
            cause=error.strerror or error,
        )
        raise InputError(text) from None
    handler.setFormatter(_Formatter("%(asctime)s %(levelname)s %(name)s: %(message)s"))
    level = _LOGGER.level
    _LOGGER.setLevel(logging.DEBUG)
    _LOGGER.addHandler(handler)
    try:
        yield
    finally:
        _LOGGER.removeHandler(handler)
        _LOGGER.setLevel(level)
        handler.close()
