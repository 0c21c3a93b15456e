"""Random one-byte changes to a store and to a .circiso file: each is noticed, or harmless.

python -m benchmarks.tampering [CHANGES] [POSTGRESQL_URL_OF_AN_EMPTY_DATABASE]
"""

import random
import sys
import tempfile
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import sqlalchemy as sa

import circiso
from circiso.app.stored import find_run
from circiso.record.codec import pack
from circiso.store import schema
from circiso.store.seals import SEALED
from circiso.store.store import Store
from tests.store.engines import outside, unguard
from tests.store.lots import opened_lot, quick_specs


def fill(folder, location):
    """A pass, a failure, a void and a correction. Returns the failure's id."""
    specs = quick_specs(folder, ("reversed_device", "A2"), product={"pairs": [[2, 1]]})
    with opened_lot(replace(specs, store=location)) as (lot, _, _):
        ids = [lot.measure(serial).id for serial in ("A1", "A2", "A3")]
    circiso.void(ids[2], reason="wrong device", operator="operator", store=location)
    circiso.correct(ids[0], serial="B1", reason="misread", operator="operator", store=location)
    return ids[1]


def shown(location):
    """All that a user can get from the store."""
    with Store(location, create=False) as store:
        runs = store.summaries()
        whole = [(pack(store.load(run.id)), store.transcript(run.id)) for run in runs]
        found = [store.summaries(serial=run.serial) for run in runs]
        return runs, whole, found, store.lot("L").document()


def passes(location):
    with suppress(circiso.CircisoError), Store(location, create=False) as store:
        listed = {(r.id, r.serial) for r in store.summaries() if r.is_valid and r.verdict == "pass"}
        finals = (device.final for device in store.lot("L").devices)
        return listed | {(run.id, run.serial) for run in finals if run.verdict == "pass"}
    return set()


def outcome(location, before, good):
    if {run for run, _ in passes(location)} - {run for run, _ in good}:
        return "FALSE PASS"
    if not circiso.verify(store=location)["ok"]:
        return "noticed"
    try:
        return "harmless" if shown(location) == before else "UNNOTICED"
    except circiso.CircisoError:
        return "UNNOTICED"


def changed(data, rng, at=None):
    at = rng.randrange(len(data)) if at is None else at
    return data[:at] + bytes([data[at] ^ rng.randrange(1, 256)]) + data[at + 1 :]


def of_cells(location, count, rng):
    """One byte of one value of the record, changed by SQL."""
    before, good, tally = shown(location), passes(location), Counter()
    unguard(location)
    with outside(location) as connection:
        tables = [schema.metadata.tables[name] for name in (*SEALED, "seals")]
        cells = [
            (table, row, name)
            for table in tables
            for row in connection.execute(sa.select(table)).mappings()
            for name, value in row.items()
            if isinstance(value, str | bytes) and value and not table.c[name].primary_key
            if (table.name, name) != ("runs", "id")
        ]
        for table, row, name in rng.choices(cells, k=count):
            old = row[name]
            if isinstance(old, bytes):
                new = changed(old, rng)
            else:
                at = rng.randrange(len(old))
                other = rng.choice([chr(c) for c in range(32, 127) if chr(c) != old[at]])
                new = old[:at] + other + old[at + 1 :]
            update = sa.update(table).where(*(key == row[key.name] for key in table.primary_key))
            connection.execute(update.values({name: new}))
            tally[outcome(location, before, good)] += 1
            connection.execute(update.values({name: old}))
    return tally


def of_sqlite_file(path, count, rng):
    """One byte of the file, be it of a record, an index or a page's header, but no empty one."""
    before, good, data, tally = shown(path), passes(path), path.read_bytes(), Counter()
    copy = path.with_name("changed.db")
    for at in rng.choices([at for at, byte in enumerate(data) if byte], k=count):
        copy.write_bytes(changed(data, rng, at))
        tally[outcome(copy, before, good)] += 1
    return tally


def of_exported_file(run, location, path, count, rng):
    data, tally = find_run(run, location).to_bytes(), Counter()
    for _ in range(count):
        path.write_bytes(changed(data, rng))
        tally["UNNOTICED" if circiso.verify(path)["ok"] else "noticed"] += 1
    return tally


def campaign(folder, location, count, seed=1):
    rng, run = random.Random(seed), fill(folder, location)
    found = {"exported file": of_exported_file(run, location, folder / "a.circiso", count, rng)}
    if isinstance(location, Path):
        found["bytes of the file"] = of_sqlite_file(location, count, rng)
    return found | {"values of the record": of_cells(location, count, rng)}


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        place = sys.argv[2] if sys.argv[2:] else Path(scratch, "circiso.db")
        for what, tally in campaign(Path(scratch), place, int([*sys.argv, 500][1])).items():
            print(f"{what}: {dict(tally)}")
