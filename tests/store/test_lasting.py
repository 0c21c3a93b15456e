"""A backup during a lot, an outage of the server, a closed pipe, and a large listing."""

import os
import socket
import subprocess
import threading
from contextlib import suppress
from dataclasses import replace

import pytest
import sqlalchemy as sa

import circiso
from circiso.app.lot import LotOrder, measure_lot
from circiso.engine.events import Notice, PairDone
from circiso.engine.session import Shift
from circiso.store import backup, outage
from circiso.store.store import Store
from tests.store.filling import fill
from tests.store.lots import lot_cli, opened_lot, quick_specs
from tests.support import cli, start_cli


def test_a_backup_during_a_lot_is_the_store_of_one_moment(location, tmp_path, monkeypatch):
    specs, copies = replace(quick_specs(tmp_path), store=location), []

    def observe(event):
        if isinstance(event, PairDone):
            copies.append(circiso.backup(out=f"{len(copies)}.db", store=location))

    with opened_lot(specs, observe=observe) as (lot, _, _):
        lot.run(["A1"])
    assert copies[1] == {"file": "1.db", "runs": 1}
    with Store("1.db") as copy:
        assert [len(run.pairs) for run in copy.summaries(serial_contains="a1")] == [2]

    # The station goes on in the middle of the copying, and is not kept waiting.
    read = backup.Database.read

    def read_and_measure(database, work):
        found = read(database, work)
        if getattr(work, "__name__", "") == "moment":
            assert lot_cli(replace(specs, store="1.db"), "A1..A2").status == 0
        return found

    monkeypatch.setattr(backup.Database, "read", read_and_measure)
    before = circiso.verify("1.db")
    assert cli("backup", "--out", "again.db", "--store", "1.db").status == 0
    assert (before["ok"], circiso.verify("again.db")) == (True, before)


def test_a_backup_replaces_only_an_earlier_backup(tmp_path):
    specs, other = quick_specs(tmp_path), quick_specs(tmp_path / "other")
    for each in (specs, other):
        each.measure()
    for out, status in (("b.db", 0), ("b.db", 0), (other.store, 2), (specs.store, 2), (".", 2)):
        assert cli("backup", "--out", out, "--store", specs.store).status == status
    assert cli("backup", "--out", specs.bench, "--store", specs.store).status == 2


class Relay:
    """A loopback port in front of the server, which drops all that is connected while `down`."""

    def __init__(self, url):
        self.down, self._open, self._server = False, [], sa.make_url(url)
        self._listener = socket.create_server(("127.0.0.1", 0))
        relayed = self._server.set(host="127.0.0.1", port=self._listener.getsockname()[1])
        self.url = relayed.render_as_string(hide_password=False)
        threading.Thread(target=self._accept, daemon=True).start()

    def _accept(self):
        with suppress(OSError):
            while True:
                near = self._listener.accept()[0]
                if self.down:
                    near.close()
                    continue
                far = socket.create_connection((self._server.host, self._server.port or 5432))
                self._open += [near, far]
                for ends in ((near, far), (far, near)):
                    threading.Thread(target=self._pass, args=ends, daemon=True).start()

    def _pass(self, source, target):
        with suppress(OSError):
            while data := source.recv(65536):
                target.sendall(data)

    def cut(self):
        self.down = True
        while self._open:
            with self._open.pop() as end, suppress(OSError):
                end.shutdown(socket.SHUT_RDWR)

    def close(self):
        self.cut()
        self._listener.close()


@pytest.fixture
def relay(postgresql):
    made = Relay(postgresql)
    yield made
    made.close()


def test_an_outage_is_waited_out_with_nothing_lost(relay, tmp_path):
    waits = []

    def observe(event):
        if isinstance(event, PairDone):
            relay.cut()
        elif isinstance(event, Notice) and event.finding.code == "store_waiting":
            waits.append(event)
            relay.down = False

    specs = replace(quick_specs(tmp_path), store=relay.url)
    order, shift = LotOrder(["A1", "A2"]), Shift(lot="L")
    record, stopped = measure_lot(specs.setup(), order, shift, relay.url, None, observe)
    assert ([run.verdict for run in record.runs], stopped, len(waits)) == (["pass"] * 2, None, 6)
    assert circiso.verify(store=relay.url)["ok"]


def test_an_outage_that_lasts_is_an_error(relay, monkeypatch):
    monkeypatch.setattr(outage, "WAIT_S", 0.1)
    with Store(relay.url) as store:
        relay.cut()
        with pytest.raises(circiso.StoreError):
            store.summaries()


def test_a_commit_whose_answer_was_lost_is_not_made_twice(postgresql, tmp_path, monkeypatch):
    run = quick_specs(tmp_path).measure()[0]
    with Store(postgresql) as store:
        dialect, lost = store.database.engine.dialect, []

        def commit(connection):
            connection.commit()
            if not lost:
                lost.append(True)
                raise dialect.dbapi.OperationalError("server closed the connection unexpectedly")

        monkeypatch.setattr(dialect, "do_commit", commit)
        store.add(run)
        assert (lost, store.summaries()) == ([True], [run.summary()])


def test_output_that_nobody_reads_is_no_failure(tmp_path):
    specs = quick_specs(tmp_path, product={"pairs": [[2, 1]]})
    reader, writer = os.pipe()
    os.close(reader)
    words = "lot", *specs.arguments, "--lot", "L", "--serials", "A1..A2", "--json"
    with start_cli(*words, stdout=writer, stderr=subprocess.STDOUT) as program:
        os.close(writer)
    assert (program.returncode, len(circiso.results(store=specs.store)["runs"])) == (0, 2)


def test_a_long_listing_and_a_search_find_what_is_there(location, tmp_path):
    fill(location, quick_specs(tmp_path / "sample").measure()[0], 620)
    serials = [f"SN-{number:06d}" for number in range(620)]
    assert [
        run["serial"] for run in cli("results", "--json", "--store", location).json["runs"]
    ] == serials
    assert cli("results", "--store", location).out.count("PASS") == 620
    with Store(location) as store:
        for part in ("sn", "00001", "N-000007", "x"):
            wanted = [serial for serial in serials if part.upper() in serial][-20:]
            assert [run.serial for run in store.summaries(serial_contains=part, last=20)] == wanted
