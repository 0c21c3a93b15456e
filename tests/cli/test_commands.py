import json
import os
import signal
import subprocess
import sys

import pytest
import pyvisa

import circiso
from tests.support import cli, start_cli, write_specs

SIMULATED = ["method2", "--bench", "sim-vector", "--product", "x-band"]


def test_run_prints_the_json_that_scripts_rely_on():
    done = cli("run", *SIMULATED, "--serial", "0012", "--json")
    document, pair = done.json, done.json["pairs"][0]
    assert (document["serial"], document["method"], document["simulated"]) == ("0012", 2, True)
    assert {"code", "clause", "message"} <= set(document["findings"][0])
    assert (pair["from"], pair["to"], pair["load"], pair["sweeps"]) == (2, 1, 3, 8)
    assert {"frequency_hz", "isolation_db", "error_minus_db", "error_plus_db"} <= set(pair["worst"])
    for key in ("frequency_hz", "isolation_db", "error_minus_db", "error_plus_db", "flags"):
        assert len(pair[key]) == 201
    assert None in pair["error_plus_db"]
    assert "corrected" not in pair
    assert "PASS" in done.err
    (listed,) = cli("results", "--serial", "0012", "--json").json["runs"]
    assert (listed["run"], listed["verdict"]) == (document["run"], "pass")


def test_run_prints_a_table_and_draws_a_plot(tmp_path):
    done = cli("run", *write_specs(tmp_path).arguments, "--serial", "[b]A", "--plot", "a.png")
    assert all(word in done.out for word in ("[b]A", "SIMULATED", "2→1", "3→2", "1→3", "PASS"))
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


def test_guarded_exits_with_3(tmp_path):
    simulation = {"isolation": "20.5 dB", "spread": 0}
    specs = write_specs(tmp_path, bench={"simulation": simulation}, product={"decision": "guarded"})
    assert cli("run", *specs.arguments, "--serial", "A001").status == 3


def test_check_names_the_instruments_and_stores_nothing(tmp_path):
    done = cli("check", *SIMULATED, "--json")
    assert (done.status, done.json["ok"]) == (0, True)
    assert [each["driver"] for each in done.json["instruments"]] == ["planar", "smc100"]
    assert list(tmp_path.iterdir()) == []


def test_yes_is_refused_where_a_person_has_to_move_cables(tmp_path):
    real = {"address": "TCPIP0::127.0.0.1::1::SOCKET"}
    specs = write_specs(tmp_path, bench={"analyser": real, "sliding_load": real})
    done = cli("run", *specs.arguments, "--serial", "A001", "--yes")
    assert (done.status, "--yes" in done.err) == (2, True)


def test_the_starter_files_run_as_they_are_and_with_every_comment_switched_on(tmp_path):
    assert cli("init", ".").status == 0
    arguments = ["procedure.yaml", "--bench", "bench.yaml", "--product", "product.yaml"]
    assert cli("run", *arguments, "--serial", "A001").status == 0
    assert cli("init", ".").status == 2
    keys = (
        "serial|verified_until|ports|error|directivity|characterization|sub_bands|pairs|corrected"
    )
    for name in ("bench.yaml", "product.yaml"):
        text = (tmp_path / name).read_text(encoding="utf-8")
        for key in keys.split("|"):
            text = text.replace(f"# {key}:", f"{key}:")
        (tmp_path / name).write_text(text.replace("2030", "2130"), encoding="utf-8")
    assert cli("characterize", *arguments[1:], "--out", "loads.json").status == 0
    done = cli("run", *arguments, "--serial", "A001", "--json")
    assert (done.status, done.json["pairs"][0]["corrected"]["decides"]) == (0, True)


def test_budget_gives_annex_a_and_the_dominant_term():
    done = cli("budget", "--method", "1", "--isolation", "25", "--load-vswr", "1,04", "--json")
    assert done.json["error_minus_db"] == pytest.approx(3.702, abs=0.001)
    assert done.json["error_plus_db"] == pytest.approx(4.726, abs=0.001)
    assert done.json["dominant"] == "load"
    beyond = cli("budget", "--method", "2", "--isolation", "40", "--load-vswr", "1.08", "--json")
    assert beyond.json["error_plus_db"] is None


def test_what_budget_advises_does_reach_the_target():
    advised = circiso.budget(method=1, isolation_db=25, load_vswr=1.04, target_db=3)["options"][0]
    assert (advised["method"], advised["corrected"], advised["reaches"]) == (1, False, True)
    errors_db = [
        circiso.budget(method=1, isolation_db=25, load_vswr=vswr)["error_plus_db"]
        for vswr in (advised["load_vswr"], advised["load_vswr"] + 0.001)
    ]
    assert errors_db[0] <= 3 < errors_db[1]


@pytest.mark.parametrize("method", [1, 2])
def test_a_good_analyser_is_within_0_6_db_at_25_db_and_its_directivity_dominates(tmp_path, method):
    analyser = {"error": {"offset": "0.1 dB", "slope": 0}, "directivity": 0.003}
    bench = write_specs(tmp_path, bench={"analyser": analyser}).bench
    arguments = ["--isolation", "25", "--load-vswr", "1.04", "--bench", bench, "--target", "0,1"]
    done = cli("budget", "--method", method, *arguments, "--json")
    corrected = done.json["corrected"]
    assert 0.4 < corrected["error_plus_db"] < corrected["error_minus_db"] <= 0.6
    assert corrected["dominant"] == "directivity"
    assert "better analyser" in done.err


def test_the_python_interface_is_the_same_and_small(tmp_path):
    prompts = []
    specs = write_specs(tmp_path)
    where = {"bench": specs.bench, "product": specs.product}
    document = circiso.run(specs.procedure, **where, serial="A001", ask=prompts.append)
    assert document["verdict"] == "pass"
    assert "RF is off" in prompts[0]
    assert "output to port 2, its input to port 1, and the sliding load to port 3" in prompts[0]
    assert circiso.results()["runs"][0]["run"] == document["run"]
    with pytest.raises(circiso.CircisoError, match="no such file"):
        circiso.check("method3", **where)
    assert all(hasattr(circiso, name) for name in circiso.__all__)


@pytest.mark.skipif(os.name == "nt", reason="sends a POSIX signal")
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM"])
def test_sim_serves_any_visa_client_and_a_signal_leaves_rf_off(tmp_path, name, request):
    # A background job ignores SIGINT, and so would its children; a handler is not inherited.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, before))
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    specs = write_specs(tmp_path, {"method": 1})
    with start_cli("sim", "--bench", specs.bench, "--json", **pipes) as served:
        try:
            address = json.loads(served.stdout.readline())["addresses"]["analyser"]
            write_specs(
                tmp_path, {"method": 1}, {"analyser": {"address": address}, "sliding_load": None}
            )
            client = pyvisa.ResourceManager("@py").open_resource(address, read_termination="\n")
            with client, start_cli("run", *specs.arguments, "--serial", "A001", **pipes) as run:
                assert b"RF is off" in run.stderr.read1()
                client.write("OUTP:STAT ON")
                assert client.query("OUTP:STAT?") == "1"
                run.send_signal(getattr(signal, name))
                assert run.wait(60) == 130
                assert client.query("OUTP:STAT?") == "0"
        finally:
            served.kill()


def test_a_console_in_cp866_gets_plain_signs_and_no_traceback():
    command = [sys.executable, "-m", "circiso", "budget", "--method", "1", "--lang", "ru"]
    done = subprocess.run(
        [*command, "--isolation", "25", "--load-vswr", "1.04"],
        env=os.environ | {"PYTHONIOENCODING": "cp866"},
        capture_output=True,
        check=True,
    )
    assert "-3,702 / +4,726 дБ" in done.stdout.decode("cp866")
