"""The base of every spec model, and validation errors in words that name the place."""

import difflib
import re
import unicodedata
from collections.abc import Iterator, Mapping
from enum import Enum
from functools import cache
from typing import Annotated, Any, Literal, TypeVar, get_args, get_origin

from pydantic import AfterValidator, BaseModel, ConfigDict, ValidationError, model_validator

from circiso.core.text import Text, joined, msg, verbatim
from circiso.errors import InputError
from circiso.specs.units import InvalidValueError
from circiso.specs.yaml_document import Document, Place

MAX_LABEL_LENGTH = 200


class Spec(BaseModel):
    """A section of a spec file. It is frozen, and refuses keys that it does not know."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _choices_in_any_case(cls, data: Any) -> Any:
        choices = _choices(cls)
        if not choices or not isinstance(data, dict):
            return data
        return {k: _spelt(v, choices[k]) if k in choices else v for k, v in data.items()}

    def snapshot(self) -> dict[str, Any]:
        """Every value, defaults included, in a form that loads as a spec file."""
        return self.model_dump(mode="json", by_alias=True, exclude_none=True)


def folded(word: str) -> str:
    """A keyword without what typing adds: letter case, full-width letters, a full stop."""
    return unicodedata.normalize("NFKC", word).casefold().strip().removesuffix(".")


@cache
def _choices(model: type[BaseModel]) -> dict[str, dict[str, str]]:
    """For each key that takes keywords, their spellings by their folded forms."""
    found = {
        field.alias or name: {folded(word): word for word in _keywords(field.annotation)}
        for name, field in model.model_fields.items()
    }
    return {key: words for key, words in found.items() if words}


def _keywords(annotation: Any) -> Iterator[str]:
    if get_origin(annotation) is Literal:
        yield from (word for word in get_args(annotation) if isinstance(word, str))
    elif isinstance(annotation, type) and issubclass(annotation, Enum):
        yield from (member.value for member in annotation if isinstance(member.value, str))
    else:
        for argument in get_args(annotation):
            yield from _keywords(argument)


def _spelt(value: Any, words: dict[str, str]) -> Any:
    if isinstance(value, list):
        return [_spelt(item, words) for item in value]
    return words.get(folded(value), value) if isinstance(value, str) else value


def checked_label(value: str) -> str:
    """A name or serial number: one line of any printable text."""
    value = " ".join(value.split(" ")).replace("\u00a0", " ").strip()
    # U+FFFD stands for a byte that could not be read.
    # A joiner between two symbols makes one emoji of them.
    shown = re.sub(r"(?<=[^\w\s])\u200d(?=[^\w\s])", "", value)
    legible = shown.isprintable() and "\ufffd" not in value
    if not value or len(value) > MAX_LABEL_LENGTH or not legible:
        text = msg("must be one line of 1 to {count} printable characters", count=MAX_LABEL_LENGTH)
        raise InvalidValueError(text)
    return value


Label = Annotated[str, AfterValidator(checked_label)]
SpecT = TypeVar("SpecT", bound=Spec)


def keys_of(model: type[BaseModel]) -> list[str]:
    """As they are spelt in a file."""
    return [field.alias or name for name, field in model.model_fields.items()]


def validate(model: type[SpecT], data: Any, document: Document, under: Place = ()) -> SpecT:
    """The data as this model. Raises InputError with the place of each problem."""
    try:
        return model.model_validate(data)
    except ValidationError as error:
        # A misspelt key comes first: it usually explains the missing one.
        errors = sorted(error.errors(), key=lambda item: item["type"] != "extra_forbidden")
        texts = [document.at((*under, *item["loc"]), _problem(model, item)) for item in errors[:8]]
        raise InputError(joined(texts)) from None


def problems_of(model: type[Spec], data: Any) -> list[tuple[Place, Text]]:
    """What `validate` would refuse, each problem with its place."""
    try:
        model.model_validate(data)
    except ValidationError as error:
        errors = error.errors()
        # A list whose item is refused is also said to be too short.
        within = {each["loc"][:-1] for each in errors}
        own = (e for e in errors if e["type"] != "too_short" or e["loc"] not in within)
        return [(tuple(each["loc"]), _problem(model, each)) for each in own]
    return []


def _problem(model: type[BaseModel], error: Mapping[str, Any]) -> Text:
    kind, context, value = error["type"], error.get("ctx", {}), error["input"]
    if isinstance(context.get("error"), InvalidValueError):
        return Text("{problem}.", {"problem": context["error"].text})
    if kind == "extra_forbidden":
        keys = keys_of(_model_at(model, error["loc"][:-1]))
        nearest = difflib.get_close_matches(str(error["loc"][-1]).lower(), keys, n=1, cutoff=0.0)
        return msg("unknown key. The nearest is “{nearest}”.", nearest=nearest[0])
    if kind == "missing":
        return msg("is required but missing.")
    if kind in ("literal_error", "enum"):
        choices = str(context["expected"]).replace("'", "").replace(" or ", ", ")
        return msg("“{value}” is not one of: {choices}.", value=value, choices=choices)
    for bound, sign in (("gt", ">"), ("ge", "≥"), ("lt", "<"), ("le", "≤")):
        if bound in context:
            limit = float(context[bound])
            return msg("“{value}” must be {sign} {limit:g}.", value=value, sign=sign, limit=limit)
    expected = {
        "int": msg("must be a whole number."),
        "bool": msg("must be true or false."),
        "string": msg("must be text."),
        "model": msg("must be a set of “key: value” lines."),
        "dict": msg("must be a set of “key: value” lines."),
        "tuple": msg("must be a list, as in [a, b]."),
        "too": msg("has the wrong number of items."),
    }
    return expected.get(kind.split("_")[0], verbatim(error["msg"]))


def _model_at(model: type[BaseModel], place: Place) -> type[BaseModel]:
    for part in place:
        for name, field in model.model_fields.items():
            if part == (field.alias or name):
                model = next(_models_in(field.annotation), model)
                break
    return model


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _models_in(argument)
