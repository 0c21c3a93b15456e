import pytest

from tests.support import write_specs
from tests.web.harness import Server, Tab, chromium


@pytest.fixture(scope="session")
def browser():
    with chromium() as launched:
        yield launched


@pytest.fixture(scope="session")
def context(browser):
    """One for all tests, so that the page's scripts are compiled once."""
    return browser.new_context(viewport={"width": 1366, "height": 768})


@pytest.fixture(scope="session")
def shared_server(tmp_path_factory):
    with Server(write_specs(tmp_path_factory.mktemp("page") / "bench")) as server:
        yield server


@pytest.fixture
def server(shared_server):
    """It reads its files when a shift begins, so each test writes its own over them."""
    yield shared_server
    assert shared_server.errors == ""


@pytest.fixture(scope="session")
def other_tab(context):
    """Kept from test to test: a new tab costs more than a second."""
    return Tab(context)


@pytest.fixture
def open_tab(other_tab):
    def opened(url):
        # The last test's page may still be calling a server that has ended.
        other_tab.go("about:blank")
        other_tab.problems.clear()
        other_tab.open(url)
        return other_tab

    return opened


@pytest.fixture(scope="session")
def station_tab(context, shared_server):
    tab = Tab(context)
    tab.open(shared_server.url)
    return tab


@pytest.fixture
def station(server, station_tab):
    """Begins a shift on these specs, and leaves the shared server at its form."""
    tab = station_tab

    def begin(lot, **changes):
        write_specs(server.specs.bench.parent, **changes)
        tab.begin(lot)
        tab.sees("Scan a device")
        return tab

    yield begin
    tab.end_shift()
    assert tab.problems == []
    own = (server.url, server.url.replace("http", "ws"), "data:", f"blob:{server.url}")
    assert [url for url in tab.requests if not url.startswith(own)] == []
