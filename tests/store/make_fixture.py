"""Writes the sample of the current format into tests/store/formats.

python -m tests.store.make_fixture

Once a format is released its sample is never written again: it stands for users' stores.
"""

import json
import shutil
import tempfile
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from unittest import mock

from circiso.app.amend import close_lot, correct_serial, void_run
from circiso.app.stored import find_run, recompute_run
from circiso.engine.lots.reference import Reference
from circiso.errors import BenchError
from circiso.record.document import run_document
from circiso.store.schema import REVISIONS
from circiso.store.store import Store
from tests.store.lots import interrupt, opened_lot, quick_specs
from tests.support import characterized_specs, write_specs

FORMATS = Path(__file__).parent / "formats"
PROCEDURE = {"points": 11}


def fill(folder):
    """Returns the id of the vector run."""
    store = folder / "circiso.db"
    vector, _ = write_specs(folder, PROCEDURE).measure("vector")
    write_specs(folder, PROCEDURE, {"analyser": {"driver": "hp8757"}}).measure("scalar")
    corrected = characterized_specs(folder / "loads", PROCEDURE | {"method": 1})
    replace(corrected, store=store).measure("corrected")
    recompute_run(vector.id, None, 22, store)

    specs = quick_specs(folder, ("reversed_device", "Ц-7/б"))
    interrupt(specs, ["0012"], after_pairs=1)
    with opened_lot(specs) as (lot, _, _):
        lot.run(["0012", "Ц-7/б"])
    with opened_lot(quick_specs(folder)) as (lot, _, _):
        lot.run(["Ц-7/б"], retest=True)
    interrupt(specs, ["=1+1"], after_pairs=2)

    reference = Reference("reference")
    interrupt(specs, ["withdrawn"], after_pairs=4, reference=reference, name="drifted")
    with opened_lot(specs, name="drifted") as (lot, _, _):
        lot.measure("withdrawn")
    drifted = quick_specs(folder, isolation_db=29)
    with opened_lot(drifted, reference, name="drifted") as (lot, _, _), suppress(BenchError):
        lot.run([])

    with opened_lot(specs, name="amended") as (lot, opened, _):
        void_run(opened, lot.measure("Ц-7/б").id, "connected backwards", "operator")
        correct_serial(opened, lot.measure("Ф001").id, "A001", "wrong layout", "operator")
        close_lot(opened, "amended", operator="operator")
    return vector.id


def main():
    name = FORMATS / REVISIONS[-1]
    with (
        tempfile.TemporaryDirectory() as scratch,
        mock.patch("socket.gethostname", return_value="pc"),
    ):
        store = Path(scratch) / "circiso.db"
        name.with_suffix(".circiso").write_bytes(find_run(fill(store.parent), store).to_bytes())
        with Store(store) as opened:
            runs = [run_document(opened.load(run.id)) for run in opened.summaries()]
        name.with_suffix(".json").write_text(
            "[\n" + ",\n".join(map(json.dumps, runs)) + "\n]\n", encoding="ascii"
        )
        shutil.copyfile(store, name.with_suffix(".db"))


if __name__ == "__main__":
    main()
