"""Several stations on one store, and the password that they reach it with."""

import logging
import time
import zlib
from dataclasses import replace

import pytest
import sqlalchemy as sa

from circiso.engine.events import Notice, RunFinished
from circiso.store.store import Store
from tests.store.engines import content
from tests.store.lots import interrupt, lot_cli, opened_lot, quick_specs, verdicts
from tests.store.processes import CONTEXT, Program
from tests.support import cli


def test_four_processes_share_a_lot_with_nothing_lost_or_doubled(location, tmp_path):
    # They also create the store at the same moment.
    barrier, stations = CONTEXT.Barrier(4), []
    for number in range(4):
        specs = quick_specs(tmp_path / str(number), bench={"name": f"bench-{number}"})
        arguments = [*replace(specs, store=location).arguments, "--lot", "L", "--serials", "1..12"]
        stations.append(Program("lot", *arguments, barrier=barrier))
    ends = [station.finish() for station in stations]
    assert [status for status, _ in ends] == [0] * 4, ends
    assert sum(said.count("PASS") for _, said in ends) == 12
    with Store(location) as store:
        runs = store.summaries("L")
        assert sorted(int(run.serial) for run in runs) == list(range(1, 13))
        assert {len(store.load(run.id).measurements) for run in runs} == {3}


def test_a_claim_excludes_another_process_and_dies_with_it(store, location, tmp_path):
    slow = {"simulation": {"realtime": True, "reconnect_time": "100 s"}}
    arguments = replace(quick_specs(tmp_path, bench=slow), store=location).arguments
    holder = Program("lot", *arguments, "--lot", "L", "--serials", "A1..A1")
    # Here and below, the test's time limit ends the wait.
    while not store.summaries():
        time.sleep(0.05)
    with store.claim("L", "A1") as same, store.claim("M", "A1") as of_another_lot:
        assert (same, of_another_lot) == (False, True)
    holder.process.kill()
    holder.finish()
    mine = False
    while not mine:
        with store.claim("L", "A1") as mine:
            pass


def test_a_serial_at_another_station_is_left_to_it_and_is_no_fault(store, location, tmp_path):
    specs = replace(quick_specs(tmp_path), store=location)
    interrupt(specs, ["A1"], after_pairs=1)
    with store.claim("L", "A1"):
        done = lot_cli(specs, "A1..A2")
        single = cli("run", *specs.arguments, "--lot", "L", "--serial", "A1")
    assert (done.status, verdicts(done.json)) == (0, [("A2", "pass")])
    assert done.err.count("A1 is being measured at another station") == 1
    assert single.status == 2
    # With nobody at it, a half-measured device keeps the lot from passing.
    abandoned = lot_cli(specs, "A2..A2")
    assert (abandoned.status, abandoned.json["statistics"]["unjudged"]) == (4, ["A1"])


def test_a_list_comes_back_to_a_serial_that_another_station_gave_up(store, location, tmp_path):
    claim, notices = store.claim("L", "A1"), []
    assert claim.__enter__()

    def observe(event):
        if isinstance(event, RunFinished) and event.run.serial == "A2":
            claim.__exit__(None, None, None)
        elif isinstance(event, Notice):
            notices.append(event.finding.code)

    with opened_lot(replace(quick_specs(tmp_path), store=location), observe=observe) as (lot, *_):
        lot.run(["A1", "A2"])
    assert [run.serial for run in store.summaries()] == ["A2", "A1"]
    assert "serial_claimed" not in notices


def test_the_password_is_in_no_record_message_or_log(postgresql, tmp_path, caplog):
    caplog.set_level(logging.DEBUG)
    caplog.set_level(logging.DEBUG, "sqlalchemy")
    url = sa.make_url(postgresql)
    done = lot_cli(replace(quick_specs(tmp_path), store=postgresql), "A1..A1")
    run_id = done.json["runs"][0]["run"]
    outcomes = [
        done,
        cli("results", "--lot", "none", "--store", postgresql),
        cli("replay", "none", "--store", postgresql),
        cli("export", run_id, "--out", "run.circiso", "--store", postgresql),
    ]
    for wrong in (url.set(password=f"{url.password}x"), url.set(database="absent")):
        outcomes.append(cli("results", "--store", wrong.render_as_string(False), "--json"))
    assert [outcome.status for outcome in outcomes] == [0, 0, 2, 0, 2, 2]
    cells = [cell for rows in content(postgresql).values() for row in rows for cell in row]
    cells.append((tmp_path / "run.circiso").read_bytes().partition(b"\n")[2])
    stored = [zlib.decompress(cell) if isinstance(cell, bytes) else cell for cell in cells]
    assert url.password not in repr([outcomes, stored, caplog.text])


@pytest.mark.parametrize(
    "typed",
    [
        "postgresql://user:my@secret@127.0.0.1/db",
        "postgresql://user:my@x/secret@127.0.0.1/db",
        "postgresql://user:secret/db",
        "postgresql:/user:secret@127.0.0.1/db",
        "postgres//user:secret@127.0.0.1/db",
        "mysql://user:secret@127.0.0.1/db",
        "host=127.0.0.1 password=secret",
    ],
)
def test_a_mistyped_url_is_neither_shown_nor_made_a_file(typed, tmp_path):
    specs = replace(quick_specs(tmp_path / "specs"), store=typed)
    for done in (lot_cli(specs, "A1..A1"), cli("results", "--store", typed)):
        assert done.status == 2
        assert "must be a file or a URL" in done.err
        assert "secret" not in done.out + done.err
    assert [path.name for path in tmp_path.iterdir()] == ["specs"]
