"""The command, and the guard as the real server mounts it."""

import os
import socket

import pytest

from tests.support import cli, write_specs
from tests.web.harness import Server, Tab

UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "MDEyMzQ1Njc4OWFiY2RlZg==",
}

WITH_A_LAST_MOMENT_UPDATE = """
from nicegui import Client, app
from circiso.cli.main import main
app.on_shutdown(lambda: [client.content.update() for client in Client.instances.values()])
main()
"""


@pytest.mark.parametrize("foreign", [{"Host": "site.example"}, {"Origin": "http://site.example"}])
def test_page_polling_and_websocket_refuse_a_foreign_site(server, foreign):
    websocket = server.SOCKET.replace("polling", "websocket")
    for path, headers, usual in (
        ("/", {}, 200),
        (server.SOCKET, {}, 200),
        (websocket, UPGRADE, 101),
    ):
        assert server.status(path, headers) == usual
        assert server.status(path, headers | foreign) == 403


def test_another_address_without_a_token_is_refused_before_anything_listens(mocker, monkeypatch):
    monkeypatch.delenv("CIRCISO_TOKEN", raising=False)
    listen = mocker.patch("socket.create_server", side_effect=AssertionError)
    done = cli("serve", "--bench", "sim-vector", "--host", "0.0.0.0")
    assert (done.status, listen.called) == (2, False)
    assert "CIRCISO_TOKEN" in done.err


def test_a_busy_port_a_bad_bench_and_a_missing_folder_are_named(tmp_path):
    bad = write_specs(tmp_path / "bad", bench={"fixed_lod": {"vswr": 1.04}}).bench
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        for options, words in (
            (["--bench", "sim-vector"], "choose another --port"),
            (["--bench", bad], "fixed_lod"),
            (["--bench", "sim-vector", "--specs", "nowhere"], "nowhere"),
        ):
            done = cli("serve", "--port", port, *options)
            assert done.status == 2
            assert words in done.err
    assert not (tmp_path / "circiso.db").exists()


@pytest.mark.skipif(os.name == "nt", reason="terminate() kills outright on Windows")
def test_the_exit_is_quiet_when_it_meets_an_update_of_the_page(context, tmp_path):
    specs, tab = write_specs(tmp_path / "bench"), Tab(context)
    with Server(specs, entry=("-c", WITH_A_LAST_MOMENT_UPDATE)) as server, tab.page:
        tab.open(server.url)
        assert (server.terminate(), server.errors.strip()) == (130, "Interrupted.")
