"""Finding and reading spec files, by path or by bundled name."""

import os
from pathlib import Path

from circiso.core.text import msg
from circiso.errors import InputError
from circiso.specs import data, yaml_document
from circiso.specs.base import SpecT, keys_of, validate
from circiso.specs.bench import Bench
from circiso.specs.decoding import read_text
from circiso.specs.procedure import Procedure
from circiso.specs.product import Product
from circiso.specs.profile import Profile
from circiso.specs.sections.papers import read_logo, with_full_paths
from circiso.specs.sections.study import with_study_read
from circiso.specs.yaml_document import Document

Reference = str | os.PathLike[str]

_FOLDERS: dict[type, str] = {
    Procedure: "procedures",
    Bench: "config/benches",
    Product: "config/products",
    Profile: "drivers",
}


def bundled(model: type) -> dict[str, Path]:
    """The files of this kind that ship with circiso, by name."""
    return data.bundled(_FOLDERS[model])


def locate(model: type, reference: Reference) -> Path:
    """The file that a path or a bundled name stands for."""
    if os.path.isfile(reference):
        return Path(reference)
    names = bundled(model)
    if str(reference) not in names:
        text = msg(
            "{name}: there is no such file, and it is not a bundled name ({names}).",
            name=reference,
            names=", ".join(names),
        )
        raise InputError(text)
    return names[str(reference)]


def read(model: type[SpecT], path: Path) -> tuple[SpecT, Document]:
    """A spec file as its model, and the document that knows its lines."""
    text = read_text(path, yaml_document.MAX_BYTES)
    document = yaml_document.parse(text, str(path), keys_of(model))
    values = document.data
    if model is Bench:
        values = with_full_paths(with_study_read(values, path.parent), path.parent)
    spec = validate(model, values, document)
    if isinstance(spec, Bench) and spec.fixture is not None:
        spec.fixture._folder = path.absolute().parent
    if isinstance(spec, Bench) and spec.laboratory and spec.laboratory.logo:
        read_logo(spec.laboratory.logo)
    if isinstance(spec, Profile):
        spec._document = document
    return spec, document


def load(model: type[SpecT], reference: Reference) -> SpecT:
    """A spec file, given by path or by bundled name, as its model."""
    return read(model, locate(model, reference))[0]
