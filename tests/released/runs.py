"""Seeded runs of every kind, made through the public interface alone, so that any release can.

`python -m tests.released.runs FILE` records them with the circiso that is on the path.
"""

import gzip
import json
import os
import re
import sys
import tempfile
from pathlib import Path

import yaml
from typer.testing import CliRunner

import circiso
from circiso.cli.main import app

GOOD = {"error": {"offset": "0.1 dB", "slope": 0}, "directivity": 0.003}
SLIDING = {"driver": "smc100", "address": "sim", "vswr": 1.06, "waveguide": "23x10"}
CHAMBER = {"driver": "espec", "address": "sim", "poll": "5 min"}
STEPS = [
    {"temperature": 25, "soak": "1 s"},
    {"temperature": 85, "soak": "1 s", "min_isolation": 18},
]
BIAS = {"driver": "kepco-bop", "address": "sim", "max_voltage": "15 V", "max_current": "1 A"}
STATES = [
    {"name": "I", "current": "0.4 A", "circulation": [1, 2, 3]},
    {"name": "II", "current": "-0.4 A", "circulation": [1, 3, 2], "pairs": ["1-2"]},
]
SUB_BAND = {"sub_bands": [{"band": ["9.05 GHz", "10.95 GHz"], "min_isolation": 22}]}
LOSS_AND_VSWR = {"corrected": {"max_insertion_loss": "0.6 dB", "max_vswr": 1.2}}

# name: the procedure, the analyser, the rest of the bench, and the product
KINDS = {
    "method1": ({"method": 1}, {}, {}, {}),
    "method2": ({}, {}, {}, {}),
    "stepped": ({"search": "step", "positions": 24}, {}, {}, {"pairs": ["2-1"]}),
    "sub_band": ({}, {}, {}, SUB_BAND),
    "own_error": ({}, {}, {}, {"error": {"minus": 2, "plus": 2.5}, "probability": 0.99}),
    "sparse": ({"method": 1, "points": 5}, {}, {}, {}),
    "stop_at_fail": ({"method": 1, "stop_at_fail": True}, {}, {}, {}),
    "adapters": ({"method": 1}, {}, {"adapters": {"loss": 0.4, "loss_error": 0.1}}, {}),
    "scalar1": ({"method": 1}, {"driver": "hp8757"}, {}, {}),
    "scalar2": ({}, {"driver": "hp8757"}, {}, {}),
    "proved": ({"method": 1, "prove_joints": True}, {"driver": "power-meter"}, {}, {}),
    "by_eye1": ({"method": 1}, {"driver": "manual"}, {}, {}),
    "by_eye2": ({}, {"driver": "manual"}, {"sliding_load": SLIDING | {"driver": "manual"}}, {}),
    "states": ({"method": 1}, {}, {"bias": BIAS}, {"states": STATES}),
    "chamber": ({"method": 1}, {}, {"chamber": CHAMBER}, {"temperatures": STEPS}),
    "one": ({"connections": "one"}, GOOD, {}, {"one_connection": True}),
    "one_not_allowed": ({"connections": "one"}, GOOD, {}, {}),
    "one_limits": ({"connections": "one"}, GOOD, {}, {"one_connection": True} | LOSS_AND_VSWR),
    "three_ports": (
        {"method": 1, "connections": "one"},
        GOOD | {"driver": "keysight-pna", "ports": [1, 2, 3]},
        {},
        LOSS_AND_VSWR,
    ),
    "corrected1": ({"method": 1}, GOOD, {"characterization": "loads.json"}, {}),
    "corrected2": ({}, GOOD, {"characterization": "loads.json"}, {}),
    "decides": ({}, GOOD, {"characterization": "loads.json"}, {"corrected": {"decides": True}}),
    "corrected_limits": ({"method": 1}, GOOD, {"characterization": "loads.json"}, LOSS_AND_VSWR),
}
# name: the device's isolation in dB, the decision rule, and a fault
DEVICES = {
    "good": (25.0, "simple", None),
    "near": (20.4, "guarded", None),
    "bad": (18.0, "simple", None),
    "reversed": (25.0, "simple", "reversed_device"),
    "loose": (18.0, "simple", "loose_cable"),
}
_CHANGING = re.compile(
    r"\d{8}-\d{6}-[0-9a-f]{8}|\d{4}-\d\d-\d\dT[\d:.+-]+|::\d{4,5}::|/dev/pts/\d+"
)


def write(kind, isolation_db, decision, fault, seed=1):
    procedure, analyser, bench, product = KINDS[kind]
    simulation = {"imperfect": True, "seed": seed, "isolation": isolation_db, "spread": 0.2}
    files = {
        "procedure": {"method": 2, "points": 11} | procedure,
        "product": {"name": "Y", "band": ["8.5 GHz", "11.5 GHz"], "min_isolation": 20}
        | {"max_vswr": 1.25, "decision": decision}
        | product,
        "bench": {
            "analyser": {"driver": "planar", "address": "sim"} | analyser,
            "fixed_load": {"vswr": 1.04},
            "sliding_load": SLIDING | {"residual_vswr": 1.01},
            "simulation": simulation | {"faults": [fault] if fault else []},
        }
        | bench,
    }
    for name, content in files.items():
        Path(f"{name}.yaml").write_text(yaml.safe_dump(content), encoding="utf-8")


def command(*arguments):
    return json.loads(CliRunner().invoke(app, [*arguments, "--json"]).stdout)


def documents(kind, devices=DEVICES, seed=1):
    """What each way in gives for one kind of run, in the current folder."""
    found, files = {}, {"bench": "bench.yaml", "product": "product.yaml"}
    if "characterization" in KINDS[kind][2]:
        write(kind, *DEVICES["good"], seed)
        circiso.characterize(out="loads.json", procedure="procedure.yaml", **files)
    for name in devices:
        write(kind, *DEVICES[name], seed)
        run = found[name] = circiso.run("procedure.yaml", serial=name, **files)
        if name in ("good", "near") and run["verdict"] != "error":
            for out in (name, f"{name}.s3p"):
                CliRunner().invoke(app, ["export", run["run"], "--out", out])
            if Path(out).exists():
                options = ["--product", "product.yaml", "--load-vswr", "1.02"]
                found[out] = command("analyze", out, *options, "--store", "files.db")
            found[f"{name}, from files"] = command("analyze", name, "--store", "files.db")
            found[f"{name}, recomputed"] = command("recompute", run["run"], "--limit", "24")
    return json.loads(_CHANGING.sub("…", json.dumps(found, ensure_ascii=False)))


if __name__ == "__main__":
    out, recorded = Path(sys.argv[1]).resolve(), {}
    for kind in KINDS:
        os.chdir(tempfile.mkdtemp())
        recorded[kind] = documents(kind)
    # Ten digits, which every processor agrees on.
    rounded = json.loads(
        json.dumps(recorded), parse_float=lambda text: float(f"{float(text):.10g}")
    )
    out.write_bytes(gzip.compress(json.dumps(rounded, ensure_ascii=False).encode(), mtime=0))
