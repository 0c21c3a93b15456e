"""A workspace's products: each has its own procedure, and can be retired and brought back."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from circiso.app.lab.draft import Draft
from circiso.app.lab.loads import Characterizations
from circiso.app.output import move_file, unused_path
from circiso.app.workspace import Workspace
from circiso.errors import InputError
from circiso.specs import loading
from circiso.specs.bench import Bench
from circiso.specs.product import Product

_RETIRED = "retired"
# Cyrillic letters that a product's designation is as often typed with in Latin.
_ALIKE = str.maketrans("авекмнорстух–—", "abekmhopctyx--")


def own_procedure(product: Path) -> Path:
    """Where a product's own procedure lies: under the same name, in `procedures`."""
    beside = product.parent.name == "products"
    return (product.parent.parent if beside else product.parent) / "procedures" / product.name


def procedure_of(product: Path) -> Path | None:
    """Its own, or else the one that served all products in released workspaces."""
    own = own_procedure(product)
    shared = Workspace(own.parent.parent).procedure
    return next((path for path in (own, shared) if path.is_file()), None)


def new_product_path(workspace: Workspace, name: str) -> Path:
    """A file name that any system takes, and that no other product or procedure has."""
    stem = re.sub(r"\W+", "-", name).strip("-")[:60] or "product"
    if re.fullmatch(r"con|prn|aux|nul|(com|lpt)\d", stem, re.IGNORECASE):
        stem += "-product"
    others = [*retired(workspace), *(workspace.folder / "procedures").glob("*")]
    return unused_path(workspace.products / f"{stem}.yaml", [path.name for path in others])


def product_name(path: Path) -> str:
    """The file's, if the product cannot be read."""
    with suppress(InputError):
        return loading.load(Product, path).name
    return path.stem


def namesake(name: str, others: Iterable[Path]) -> Path | None:
    """The product that an operator could not tell from one of this name."""

    def plain(words: str) -> str:
        return "".join(words.casefold().split()).translate(_ALIKE)

    return next((path for path in others if plain(product_name(path)) == plain(name)), None)


def retired(workspace: Workspace) -> list[Path]:
    """The files of the retired products."""
    return sorted((workspace.folder / _RETIRED).glob("*.y*ml"))


def retire(workspace: Workspace, product: Path) -> None:
    """No new lot is offered it. Open lots have their own copies."""
    _move(product, workspace.folder / _RETIRED)


def bring_back(workspace: Workspace, product: Path) -> Path:
    """Offer a retired product again. Returns its file."""
    return _move(product, workspace.products)


def _move(product: Path, folder: Path) -> Path:
    moved = move_file(product, folder / product.name)
    if own_procedure(product).is_file():
        move_file(own_procedure(product), own_procedure(moved))
    return moved


def add(workspace: Workspace, draft: Draft, path: Path) -> None:
    """Save a new product, which one characterization for all bands must not block."""
    replace(draft.file, path=path).save(draft.changes())
    loads = Characterizations(workspace.bench)
    if loads.kept():
        loads.folder()


def usual_procedure(bench: Bench, product: Product) -> dict[str, Any]:
    """What a new procedure's form begins with."""
    usual = {"method": "2" if bench.sliding_load else "1"}
    by_hand = bench.matrix is None and not product.temperatures
    # Method 2 asks for the short when it needs one.
    if by_hand and not (bench.analyser.is_vector or bench.sliding_load or bench.prove_joints):
        usual["prove_joints"] = "true"
    return usual
