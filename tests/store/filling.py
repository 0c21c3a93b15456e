"""A large store, made quickly from one run."""

from dataclasses import replace

import sqlalchemy as sa

from circiso.store import schema, search, writing
from circiso.store.seals import Chain
from circiso.store.store import Store

LOT_SIZE = 100


def fill(location, sample, count):
    sample = replace(sample, id="@id", serial="@serial", lot="@lot")
    header = writing.header_row(sample) | {"header": b""}
    result = writing.result_row(sample, None) | {"result": b""}

    def insert(connection, numbers):
        chain, rows = (
            Chain(connection),
            {"runs": [], "results": [], "seals": [], "serial_parts": []},
        )
        for n in numbers:
            own = {"id": f"run-{n:08d}", "serial": f"SN-{n:06d}", "lot": f"L{n // LOT_SIZE}"}
            for kind, row in (
                ("runs", header | own | {"number": n + 1}),
                ("results", result | {"run": own["id"]}),
            ):
                for name, value in own.items():
                    row["summary"] = row["summary"].replace(f"@{name}", value)
                rows[kind].append(row)
                rows["seals"].append(chain.seal(kind, row))
            rows["serial_parts"] += search.part_rows(n + 1, own["serial"])
        for name, some in rows.items():
            connection.execute(sa.insert(schema.metadata.tables[name]), some)

    with Store(location) as store:
        for first in range(0, count, 10_000):
            numbers = range(first, min(first + 10_000, count))
            store.database.write(lambda connection, numbers=numbers: insert(connection, numbers))
