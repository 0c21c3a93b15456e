"""Several devices through one cycle. `stored_runs` replays each run by itself."""

import pytest

from circiso.errors import InputError
from tests.engine.trays import own_throughs, socket_routes, tray_specs
from tests.support import cli

SERIALS = ["A1", "A2", "A3"]
ONE_PAIR = {"pairs": ["2-1"]}


def faulty(*faults):
    return {"simulation": {"faults": list(faults)}}


def placed(sitting):
    return [(each.socket, each.serial) for each in sitting.prompts if each.kind == "device"]


def test_a_device_by_itself_is_held_against_another_socket(tmp_path):
    specs = tray_specs(tmp_path, product=ONE_PAIR)
    done = cli("run", *specs.arguments, "--serial", "A1", "--json")
    assert (done.status, done.json["socket"]) == (0, 1)
    specs = tray_specs(tmp_path, 2, (), bench=faulty({"kind": "stuck_switch", "socket": 2}))
    assert cli("run", *specs.arguments, "--serial", "A1", "--json").status == 4


@pytest.mark.parametrize(
    ("matrix", "words"),
    [
        ({"routes": socket_routes(2)[:13]}, "no route for pair 3→2 of socket 2"),
        ({"routes": [*socket_routes(1), {"pair": "2-1", "close": [1]}]}, "all must"),
        (own_throughs(2), "give each socket one"),
    ],
)
def test_a_bench_file_that_leaves_a_socket_out_is_refused(tmp_path, matrix, words):
    with pytest.raises(InputError, match=words):
        tray_specs(tmp_path, bench={"matrix": matrix}).measure()
