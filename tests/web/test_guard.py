"""The guard before a stand-in application. Nothing here opens a socket."""

import pytest
from starlette.responses import PlainTextResponse
from starlette.testclient import TestClient
from starlette.websockets import WebSocket, WebSocketDisconnect

from circiso.errors import InputError
from circiso.web.guard import Guard

TOKEN = "sixteen characters, и кириллица"
OWN = "127.0.0.1:8433"


async def station(scope, receive, send):
    if scope["type"] == "websocket":
        socket = WebSocket(scope, receive, send)
        await socket.accept()
        await socket.send_text("station")
        await socket.close()
    else:
        await PlainTextResponse("station")(scope, receive, send)


def client(host="127.0.0.1", token=None, reached_at=OWN):
    return TestClient(Guard(station, host, token, "en"), base_url=f"http://{reached_at}")


def admitted(browser, **headers):
    """Whether the page answers; its websocket must agree."""
    headers = {name.replace("_", "-"): value for name, value in headers.items()}
    on_http = browser.get("/", headers=headers).text == "station"
    url = str(browser.base_url.copy_with(scheme="ws"))
    try:
        with browser.websocket_connect(url, headers=headers) as socket:
            on_socket = socket.receive_text() == "station"
    except WebSocketDisconnect:
        on_socket = False
    assert on_socket == on_http
    return on_http


@pytest.mark.parametrize("host", [OWN, "localhost:8433", "LocalHost:9000", "[::1]:8433"])
def test_the_page_is_admitted_under_each_loopback_name(host):
    assert admitted(client(), host=host, origin=f"http://{host}", sec_fetch_site="same-origin")


@pytest.mark.parametrize(
    "host", ["site.example", "127.0.0.1.site.example:8433", "localhost:1@site.example", ""]
)
def test_a_foreign_host_is_refused(host):
    assert not admitted(client(), host=host, origin=f"http://{host}")


@pytest.mark.parametrize("origin", ["http://site.example", "null", "http://127.0.0.1:8434", ""])
def test_a_foreign_origin_is_refused(origin):
    assert not admitted(client(), origin=origin)


def test_another_site_may_link_to_the_page_but_not_embed_it():
    browser = client()
    assert admitted(browser, sec_fetch_site="cross-site", sec_fetch_dest="document")
    assert not admitted(browser, sec_fetch_site="cross-site", sec_fetch_dest="iframe")
    assert not admitted(browser, sec_fetch_site="same-site", sec_fetch_dest="script")
    headers = browser.get("/").headers
    assert headers["x-frame-options"] == "DENY"
    assert "frame-ancestors 'none'" in headers["content-security-policy"]


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "", "192.0.2.7", "bench.example"])
def test_any_other_address_needs_a_token(host):
    with pytest.raises(InputError, match="CIRCISO_TOKEN"):
        client(host)


def test_a_short_token_is_refused():
    with pytest.raises(InputError, match="16 characters"):
        client(token="1234")


def test_the_token_is_given_once_and_leaves_the_address_bar():
    browser = client("0.0.0.0", TOKEN, reached_at="192.0.2.7:8433")
    assert not admitted(browser)
    assert browser.get("/", params={"token": TOKEN[:-1]}).status_code == 401
    welcomed = browser.get("/", params={"token": TOKEN})
    assert (welcomed.text, str(welcomed.url)) == ("station", "http://192.0.2.7:8433/")
    assert "HttpOnly" in welcomed.history[0].headers["set-cookie"]
    assert admitted(browser)
    assert not admitted(browser, origin="http://site.example")
    assert not admitted(browser, host="site.example:8433")


def test_an_upload_has_a_largest_size():
    assert client().post("/", headers={"content-length": "300000000"}).status_code == 413
    assert client().post("/", content=b"small").text == "station"
