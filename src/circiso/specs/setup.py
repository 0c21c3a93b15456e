"""A procedure, a bench and a product, with the profiles that the bench names."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from circiso.core.text import msg
from circiso.errors import InputError
from circiso.specs import loading, plugins
from circiso.specs.base import validate
from circiso.specs.bench import Bench
from circiso.specs.characterization import Characterization, characterization_for
from circiso.specs.decoding import read_text
from circiso.specs.loading import Reference
from circiso.specs.procedure import Procedure
from circiso.specs.product import Product
from circiso.specs.profile import FOLDER, Profile
from circiso.specs.sections.equipment import MANUAL, SIMULATED, Remote, Role
from circiso.specs.yaml_document import MAX_BYTES, Document, Place

_FILE_TIMEOUT_S = 20.0


@dataclass(frozen=True)
class Setup:
    """All that a run is made from: the three spec files, and what the bench file names."""

    procedure: Procedure
    bench: Bench
    product: Product
    # An analyser that is read by eye has none.
    profiles: Mapping[Role, Profile]
    # Not in the snapshot: a run keeps what it used of it in its conditions.
    characterization: Characterization | None = None

    def __post_init__(self) -> None:
        if self.product.kind == "isolator":
            # It has no load to rotate and one pair, so any procedure gives only its sweep.
            fixed = {"method": 1, "connections": "each", "positions": None, "prove_joints": False}
            object.__setattr__(self, "procedure", self.procedure.model_copy(update=fixed))

    @property
    def reconnects_by_hand(self) -> bool:
        """Whether somebody moves the device's connections from pair to pair."""
        return self.bench.matrix is None and self.procedure.connections == "each"

    def snapshot(self) -> dict[str, Any]:
        return {
            "procedure": self.procedure.snapshot(),
            "bench": self.bench.snapshot(),
            "product": self.product.snapshot(),
            "profiles": {role: profile.snapshot() for role, profile in self.profiles.items()},
        }

    @classmethod
    def from_snapshot(cls, snapshot: Mapping[str, Any], name: str) -> "Setup":
        document = Document(name)
        profiles = snapshot.get("profiles", {})
        return cls(
            validate(Procedure, snapshot.get("procedure"), document, ("procedure",)),
            validate(Bench, snapshot.get("bench"), document, ("bench",)),
            validate(Product, snapshot.get("product"), document, ("product",)),
            {role: validate(Profile, data, document) for role, data in profiles.items()},
        )


def load_setup(
    procedure: Reference, bench: Reference, product: Reference, *, characterized: bool = True
) -> Setup:
    """Read the three spec files. Without `characterized`, the loads' file need not exist yet."""
    loaded_bench, profiles = load_bench(bench)
    specs = loading.load(Procedure, procedure), loaded_bench, loading.load(Product, product)
    setup = Setup(*specs, profiles)
    return with_characterization_read(setup, bench) if characterized else setup


def with_characterization_read(setup: Setup, bench: Reference) -> Setup:
    """With what the bench file keeps for the procedure's load and the product's band."""
    if setup.bench.characterization is None:
        return setup
    path = loading.locate(Bench, bench).parent / setup.bench.characterization
    known = characterization_for(path, setup.bench, setup.procedure.method, setup.product.band_hz)
    return replace(setup, characterization=known)


def load_bench(reference: Reference) -> tuple[Bench, dict[Role, Profile]]:
    """The bench, and the profile of each of its instruments that has one."""
    path = loading.locate(Bench, reference)
    bench, document = loading.read(Bench, path)
    profiles: dict[Role, Profile] = {}
    if bench.analyser.driver != MANUAL:
        profiles["analyser"] = _profile("analyser", bench.analyser, path.parent, document)
        bench = _with_source(bench, profiles["analyser"], document)
        if profiles["analyser"].protocol == FOLDER:
            bench = _with_folder(bench, path.parent)
    for role, remote in bench.remotes.items():
        if role != "analyser":
            profiles[role] = _profile(role, remote, path.parent, document)
    return bench, profiles


def _with_folder(bench: Bench, beside: Path) -> Bench:
    """The folder is relative to the bench file, and a person needs longer than an instrument."""
    analyser, changes = bench.analyser, dict[str, Any]()
    if not bench.simulated:
        changes["address"] = os.path.abspath(beside / os.path.expanduser(analyser.address or ""))
    if "timeout_s" not in analyser.model_fields_set:
        changes["timeout_s"] = _FILE_TIMEOUT_S
    return bench.model_copy(update={"analyser": analyser.model_copy(update=changes)})


def _with_source(bench: Bench, profile: Profile, document: Document) -> Bench:
    """A simulated scalar analyser brings its default sweeper or generator with it."""
    source = bench.analyser.source
    if profile.source is None:
        if source is None:
            return bench
        raise InputError(document.at(("analyser", "source"), msg("this analyser has its own.")))
    if not bench.simulated:
        if source is not None:
            return bench
        problem = msg(
            "this analyser needs a source with an address, such as driver: {driver}.",
            driver=profile.source,
        )
        raise InputError(document.at(("analyser",), problem))
    default = {"driver": profile.source, "timeout": f"{bench.analyser.timeout_s} s"}
    source = (source or Remote.model_validate(default)).model_copy(update={"address": SIMULATED})
    return bench.model_copy(
        update={"analyser": bench.analyser.model_copy(update={"source": source})}
    )


def _profile(role: Role, remote: Remote, folder: Path, document: Document) -> Profile:
    """A profile beside the bench file comes before a bundled one, and that before a plug-in."""
    place: Place = ("analyser", "source", "driver") if role == "source" else (role, "driver")
    name, shipped = remote.driver, loading.bundled(Profile)
    own = [folder / name, folder / f"{name}.yaml", folder / "drivers" / f"{name}.yaml"]
    if name in shipped:
        # The name has been put in lower case; the file's may not be.
        named = (path for each in (folder, folder / "drivers") for path in each.glob("*.yaml"))
        own += sorted(path for path in named if path.stem.lower() == name)
    bench_file = Path(document.name)
    for path in filter(None, [*own, shipped.get(name), shipped.get(f"{name}-{role}")]):
        # A bench or product file may well be named after the instrument.
        if path.is_file() and path != bench_file and (name not in shipped or _is_profile(path)):
            profile = loading.read(Profile, path)[0]
            if profile.role == role:
                return profile
    if name not in shipped and (offered := plugins.profile_of(name)) and offered.role == role:
        return offered
    names = [key for key, path in shipped.items() if loading.read(Profile, path)[0].role == role]
    names = [key.removesuffix(f"-{role}") if key.startswith(MANUAL) else key for key in names]
    names += [key for key in plugins.names() if key != name]
    problem = msg(
        "“{name}” is neither a profile beside this file nor one of: {names}.",
        name=name,
        names=", ".join([*names, MANUAL] if role == "analyser" else names),
    )
    raise InputError(document.at(place, problem))


def _is_profile(path: Path) -> bool:
    return "\nprotocol:" in "\n" + read_text(path, MAX_BYTES)
