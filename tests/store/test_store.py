"""What a store promises, on SQLite and on PostgreSQL."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory

from circiso.core.findings import Finding, Severity
from circiso.core.text import verbatim
from circiso.errors import InputError, StoreError
from circiso.record.amendment import Amendment
from circiso.record.codec import pack
from circiso.record.run import new_run_id
from circiso.record.transcript import Chunk, Exchange
from circiso.store import migrations, schema
from circiso.store.database import Database
from circiso.store.store import Store
from tests.store.engines import content, execute, outside
from tests.store.lots import ODD_SERIALS, lot_cli, quick_specs, verdicts
from tests.support import cli

CHUNK = Chunk(True, (Exchange("analyser", "query", b"*IDN?\n", b"\x00\xff"),))
REMARK = Finding("run_withdrawn", "", Severity.FAULT, verbatim("drift"))


@pytest.fixture(scope="module")
def sample(tmp_path_factory):
    return quick_specs(tmp_path_factory.mktemp("sample")).measure()[0]


def another(sample, **changes):
    return replace(sample, id=new_run_id(), **({"lot": "L"} | changes))


def test_a_run_is_there_pair_by_pair_and_comes_back_bit_for_bit(store, location, sample):
    store.begin(sample)
    with Store(location) as reader:
        for count in (1, 2, 3):
            store.add_measurement(replace(sample, measurements=sample.measurements[:count]), CHUNK)
            so_far = reader.load(sample.id)
            assert (len(so_far.measurements), so_far.verdict) == (count, None)
        store.finish(sample, CHUNK)
        assert pack(reader.load(sample.id)) == pack(sample)
        assert reader.transcript(sample.id) == (CHUNK,) * 4
        assert reader.summaries() == [sample.summary()]


def test_serials_and_lots_stay_text(store, sample):
    for serial in [*ODD_SERIALS, "50%_"]:
        store.add(another(sample, serial=serial, lot=serial))
    for serial in ODD_SERIALS:
        assert [(run.lot, run.serial) for run in store.summaries(serial, serial)] == [(serial,) * 2]
        with store.claim(serial, serial) as mine:
            assert mine
    assert [run.serial for run in store.summaries(serial_contains="%_")] == ["50%_"]
    assert [run.serial for run in store.summaries(serial_contains="PANIC")] == ["#panic()"]
    assert [(run.serial, run.result) for run in store.headers([store.summaries("-x")[0].id])] == [
        ("-x", None)
    ]
    assert store.lots() == ["50%_", *reversed(ODD_SERIALS)]
    for unknown in ("' OR 1=1 --", "\udcff"):
        with pytest.raises((InputError, StoreError)):
            store.load(unknown)


def test_no_record_can_be_changed(store, location, sample):
    store.add(sample)
    store.withdraw("L", REMARK, [sample.id], REMARK)
    store.amend([Amendment("close", "who", "why", "L")])
    before = content(location)
    changes = ["INSERT INTO measurements SELECT run, 9, traces, NULL FROM measurements LIMIT 1"]
    columns = {"runs": "serial", "measurements": "transcript", "results": "verdict"}
    for table, column in (
        columns | {"remarks": "run", "amendments": "run", "seals": "run"}
    ).items():
        changes += [f"UPDATE {table} SET {column} = NULL", f"DELETE FROM {table}"]
        if "://" in str(location):
            changes.append(f"TRUNCATE {table} CASCADE")
        else:
            changes.append(f"INSERT OR REPLACE INTO {table} SELECT * FROM {table}")
    for change in changes:
        with pytest.raises(sa.exc.DBAPIError, match="cannot be changed"):
            execute(location, change)
    with pytest.raises(StoreError):
        store.finish(sample, CHUNK)
    assert content(location) == before


def test_the_migrations_make_the_schema(store, location):
    with outside(location) as connection:
        context = MigrationContext.configure(connection, opts={"compare_type": True})
        assert compare_metadata(context, schema.metadata) == []
    scripts = ScriptDirectory(migrations.__path__[0]).walk_revisions()
    assert [script.revision for script in scripts][::-1] == list(schema.REVISIONS)


def test_a_newer_store_is_refused_untouched(store, location, sample, tmp_path):
    store.add(sample)
    execute(location, "UPDATE alembic_version SET version_num = '9999'")
    before = content(location)
    specs = replace(quick_specs(tmp_path), store=location)
    for done in (lot_cli(specs, "A1..A2"), cli("results", "--store", location)):
        assert done.status == 2
        assert "format 9999 is from a newer circiso" in done.err
    # A station that had it open before the upgrade stops too.
    with pytest.raises(StoreError, match="newer circiso"):
        store.begin(another(sample))
    assert content(location) == before


@pytest.mark.parametrize(
    "statements",
    [
        ["CREATE TABLE results (score INTEGER)"],
        [
            "CREATE TABLE alembic_version (version_num TEXT)",
            "INSERT INTO alembic_version VALUES ('ae1027a6acf')",
        ],
    ],
)
def test_the_database_of_another_program_is_refused_untouched(location, statements):
    if "://" not in str(location):
        location.parent.mkdir()
    execute(location, *statements)
    before = content(location)
    with pytest.raises(StoreError, match="not a circiso store"):
        Store(location)
    assert content(location) == before


def test_a_damaged_record_is_an_error_and_never_a_number(store, location, sample):
    store.begin(sample)
    traces = bytearray(pack(sample.measurements[0]))
    traces[len(traces) // 2] ^= 1
    insert = "INSERT INTO measurements VALUES (:run, 0, :traces, NULL)"
    execute(location, insert, run=sample.id, traces=bytes(traces))
    with pytest.raises(StoreError, match="damaged"):
        store.load(sample.id)


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda data: b"serial;verdict\n" * 50, "not a circiso store"),
        (lambda data: data[: len(data) // 2], "damaged"),
    ],
)
def test_a_damaged_or_foreign_file_is_left_as_it_is(spoil, words, sample, tmp_path):
    specs = quick_specs(tmp_path)
    with Store(specs.store) as store:
        store.add(sample)
    spoilt = spoil(specs.store.read_bytes())
    specs.store.write_bytes(spoilt)
    done = lot_cli(specs, "A1..A2")
    assert (done.status, done.codes) == (2, ["store_error"])
    assert words in done.err
    assert specs.store.read_bytes() == spoilt


def test_a_full_disk_is_a_clear_error_and_the_lot_resumes(location, tmp_path):
    specs = replace(quick_specs(tmp_path), store=location)
    lot_cli(specs, "A1..A1")

    def no_more_pages(connection, _):
        connection.execute("PRAGMA max_page_count = 1")

    if "://" in str(location):
        execute(
            location,
            "CREATE FUNCTION no_space() RETURNS trigger LANGUAGE plpgsql "
            "AS $$ BEGIN RAISE disk_full; END $$",
            "CREATE TRIGGER no_space BEFORE INSERT ON results EXECUTE FUNCTION no_space()",
        )
        full = lot_cli(specs, "A1..A3")
        execute(location, "DROP TRIGGER no_space ON results")
    else:
        sa.event.listen(sa.Engine, "connect", no_more_pages)
        try:
            full = lot_cli(specs, "A1..A3")
        finally:
            sa.event.remove(sa.Engine, "connect", no_more_pages)
    assert (full.status, full.codes) == (2, ["store_error"])
    assert "the disk is full" in full.err
    again = lot_cli(specs, "A1..A3")
    assert verdicts(again.json) == [("A1", "pass"), ("A2", "pass"), ("A3", "pass")]


@pytest.mark.parametrize("simulated", [True, False])
def test_a_lot_is_all_simulated_or_all_real(store, sample, simulated):
    silent = tuple(replace(each, identity=None) for each in sample.instruments)
    # A bench that never answered is neither.
    store.add(another(sample, simulated=False, instruments=silent))
    store.add(another(sample, simulated=simulated))
    for add in (store.add, store.begin):
        with pytest.raises(InputError, match="both simulated and real"):
            add(another(sample, simulated=not simulated))
    store.add(another(sample, simulated=not simulated, lot="M"))
    assert len(store.summaries("L")) == 2


def test_threads_may_create_stores_at_once(location, sample, tmp_path):
    def add(place):
        with Store(place) as store:
            store.add(another(sample))

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(add, [location, location, tmp_path / "a.db", tmp_path / "b.db"]))
    with Store(location) as store:
        assert len(store.summaries()) == 2


def test_a_look_creates_no_store(tmp_path):
    assert cli("results", "--json").json == {"runs": [], "interrupted": []}
    assert "no store here" in cli("replay", "20260101-000000-00000000").err
    assert list(tmp_path.iterdir()) == []


def test_sqlite_flushes_each_commit_and_holds_its_keys(tmp_path):
    database = Database(tmp_path / "circiso.db", create=True)
    with database.engine.connect() as connection:
        names = ("synchronous", "foreign_keys", "journal_mode")
        settings = [connection.exec_driver_sql(f"PRAGMA {name}").scalar() for name in names]
    database.engine.dispose()
    # 3 is EXTRA: the folder is flushed too, once the journal is gone.
    assert settings == [3, 1, "delete"]
