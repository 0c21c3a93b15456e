"""A bench's characterizations, kept in one folder by load and band."""

from dataclasses import dataclass
from pathlib import Path

from circiso.app.output import move_file, unused_path, write_file
from circiso.app.spec_files import SpecFile
from circiso.errors import InputError
from circiso.specs import loading
from circiso.specs.bench import Bench
from circiso.specs.characterization import (
    Characterization,
    characterization_files,
    read_characterization,
)

_FOLDER = "loads"
# Within the folder. No run reads them, and nobody has to measure again to have one back.
_TAKEN_OFF = "taken-off"


@dataclass(frozen=True)
class Kept:
    """`known` is None for a file that is missing or damaged."""

    path: Path
    known: Characterization | None


@dataclass(frozen=True)
class Characterizations:
    """Those that a bench file names. Released workspaces name a single file."""

    bench_file: Path

    def kept(self) -> list[Kept]:
        named = self._named()
        return [_read(path) for path in characterization_files(named)] if named else []

    def folder(self) -> Path:
        """Makes it if need be. A single file is copied into it, and the bench names the folder."""
        named = self._named()
        if named is not None and named.is_dir():
            return named
        folder = unused_path(self.bench_file.parent / _FOLDER)
        if named is not None and (known := _read(named).known) is not None:
            write_file(folder / _file_name(known), known.to_bytes())
        write_file(folder / _TAKEN_OFF / ".keep", b"")
        SpecFile(Bench, self.bench_file).save({"characterization": folder.name})
        return folder

    def add(self, measured: Path) -> Path:
        """Move a new one in. It replaces those of the same loads whose band it covers."""
        new, folder = read_characterization(measured), self.folder()
        earlier = self.kept()
        path = move_file(measured, folder / _file_name(new))
        for each in earlier:
            known = each.known
            if known and _loads(known) == _loads(new) and new.covers(known.band_hz):
                self.take_off(each.path)
        return path

    def take_off(self, path: Path) -> None:
        """Later runs do without it. Those already made keep what they used."""
        named = self._named()
        if named == path:
            SpecFile(Bench, self.bench_file).save({"characterization": None})
        elif named == path.parent and path.exists():
            move_file(path, path.parent / _TAKEN_OFF / path.name)

    def _named(self) -> Path | None:
        path = loading.locate(Bench, self.bench_file)
        name = loading.load(Bench, path).characterization
        return None if name is None else path.parent / name


def _read(path: Path) -> Kept:
    try:
        return Kept(path, read_characterization(path))
    except InputError:
        return Kept(path, None)


def _loads(known: Characterization) -> object:
    loads = (known.fixed_load, known.sliding_load)
    return known.simulated, [load and (load.serial, load.cutoff_hz) for load in loads]


def _file_name(known: Characterization) -> str:
    start_mhz, stop_mhz = (round(each / 1e6) for each in known.band_hz)
    return f"{start_mhz}-{stop_mhz}MHz-{known.measured_at:%Y%m%d-%H%M%S}.json"
