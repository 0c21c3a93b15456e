"""A table whose columns the user has named, in place of its own header."""

from collections.abc import Iterable, Iterator, Sequence

from circiso.core.text import msg
from circiso.files.lines import Row, problem_at
from circiso.files.tables import headers
from circiso.files.tables.cells import quantity
from circiso.specs.units import InvalidValueError

_LEFT_OUT = ("", "-", "–", "—", "_", "skip", "ignore")


def column_titles(typed: object) -> tuple[str, ...]:
    """From left to right; empty for a column that is left out. Each must be understood."""
    words = str(typed)
    titles = [each.strip() for each in words.split(";" if ";" in words else ",")]
    titles = ["" if each.casefold() in _LEFT_OUT else each for each in titles]
    columns = [headers.column(each) for each in titles if each]
    for each in columns:
        if each.role == "value" and not (each.is_named or each.kind or each.form):
            raise InvalidValueError(
                msg("“{value}” is not a value like {example}", value=each.title, example=_EXAMPLE)
            )
    roles = [each.role for each in columns]
    if roles.count("frequency") != 1 or "value" not in roles:
        raise InvalidValueError(
            msg("must name one frequency and the readings, as in {example}", example=_EXAMPLE)
        )
    return tuple(titles)


_EXAMPLE = "frequency GHz; -; isolation 2-1"


def named_rows(rows: Iterable[Row], titles: Sequence[str], file: object) -> Iterator[Row]:
    """The rows under these titles, without the columns that are left out. Captions stay."""
    kept = [index for index, title in enumerate(titles) if title]
    axis = next(index for index in kept if headers.column(titles[index]).role == "frequency")
    heads: list[list[str]] = []
    begun, headed = False, False
    for line, cells in rows:
        cells = [cell.strip() for cell in cells]
        filled = [cell for cell in cells if cell]
        frequency = "".join(cells[axis : axis + 1])
        if not filled:
            continue
        if not quantity(frequency) and _is_caption(filled):
            yield line, [" ".join(filled)]
        elif filled in heads or not (begun or _is_data(frequency, filled)):
            heads.append(filled)
            headed = False
        else:
            if any(map(quantity, cells[len(titles) :])):
                problem = msg(
                    "there are {count} columns, and --columns names {named}. Write - for each "
                    "that is to be left out.",
                    count=max(index for index, cell in enumerate(cells) if cell) + 1,
                    named=len(titles),
                )
                raise problem_at(file, line, problem)
            if not headed:
                yield line, [titles[index] for index in kept]
            begun = headed = True
            yield line, ["".join(cells[index : index + 1]) for index in kept]


def _is_caption(filled: list[str]) -> bool:
    if len(filled) != 2:
        return len(filled) == 1
    return headers.column(filled[0]).role in headers.LABELS and any(map(str.isdigit, filled[1]))


def _is_data(frequency: str, filled: list[str]) -> bool:
    """A first row whose frequency is garbled is no header."""
    return bool(quantity(frequency)) or (frequency[:1].isdigit() and any(map(quantity, filled)))
