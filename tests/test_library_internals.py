"""These fail when a library moves what circiso uses beyond its public interface.

Typer's part is held by tests/cli/test_usage.py, which has each of its errors put into Russian.
"""

import inspect
import re
import socket
from pathlib import Path

import nicegui
import pytest
import pyvisa

from circiso.instruments.links import pyvisa_internals
from tests.catalogue import PACKAGE


def test_pyvisa_py_keeps_its_socket_where_we_look():
    with socket.create_server(("127.0.0.1", 0)) as server:
        address = f"TCPIP0::127.0.0.1::{server.getsockname()[1]}::SOCKET"
        with pyvisa.ResourceManager("@py").open_resource(address) as resource:
            assert pyvisa_internals.socket_of(resource).getpeername() == server.getsockname()


def test_pyvisa_py_connects_through_our_code_and_so_tells_a_refusal():
    pyvisa_internals.mend_sockets()
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"TCPIP0::127.0.0.1::{deaf.getsockname()[1]}::SOCKET"
        with pytest.raises(ConnectionError, match=r"refused|10061"):
            pyvisa.ResourceManager("@py").open_resource(address)


def test_nicegui_keeps_its_tabs_its_notice_and_its_globals():
    assert isinstance(nicegui.Client.instances, dict)
    assert callable(nicegui.Client.delete)
    home = Path(nicegui.__file__).parent
    assert 'id="popup"' in (home / "templates" / "index.html").read_text(encoding="utf-8")
    script = (home / "static" / "nicegui.js").read_text(encoding="utf-8")
    assert ("window.socket" in script, "function getElement(" in script) == (True, True)
    assert "nicegui-content" in inspect.getsource(nicegui.Client)


def test_each_librarys_internals_are_used_in_one_file():
    signs = r"visalib|Client\.instances|window\.socket|#popup|getElement\(|typer\.core"
    files = (path for path in PACKAGE.rglob("*") if path.suffix in (".py", ".js", ".css"))
    using = sorted(
        path.name for path in files if re.search(signs, path.read_text(encoding="utf-8"))
    )
    assert using == ["nicegui_internals.py", "pyvisa_internals.py", "usage.py"]
