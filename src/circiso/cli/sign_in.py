"""`--user NAME`, for every command that has a store."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Annotated, Any

from typer import Option

from circiso.cli.terminal import Terminal

User = Annotated[
    str | None,
    Option("--user", help="Who signs in. The password is asked for, or is in CIRCISO_PASSWORD."),
]


def with_user_option(work: Callable[..., None]) -> Callable[..., None]:
    """The command with one more option, if it has a store. `app` checks the rights."""
    signature = inspect.signature(work)
    if "store" not in signature.parameters:
        return work

    @wraps(work)
    def signed_in(*, user: str | None = None, **options: Any) -> None:
        from circiso.app.authority.rights import as_user

        with as_user(user, lambda prompt: Terminal(options["lang"], as_json=True).password(prompt)):
            work(**options)

    option = inspect.Parameter(
        "user", inspect.Parameter.KEYWORD_ONLY, default=None, annotation=User
    )
    parameters = [*signature.parameters.values(), option]
    signed_in.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
    signed_in.__annotations__ = work.__annotations__ | {"user": User}
    return signed_in
