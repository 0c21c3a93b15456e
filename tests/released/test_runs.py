"""Every key of the JSON of df6fd9d keeps its value."""

import gzip
import json
import re
from pathlib import Path

import pytest

from tests.released import runs

RECORDED = json.loads(gzip.decompress(Path(__file__).with_name("df6fd9d.json.gz").read_bytes()))


def said(findings):
    """Scripts match on these; the words may change, and one finding may speak for several pairs."""
    return {(each["code"], each["severity"], each["clause"]) for each in findings}


def differences(old, new, key=""):
    if key.endswith("/findings"):
        # A note on a reading that a fault has voided says nothing.
        notes = {each for each in said(old) if each[1] == "note" and "loose" in key}
        if said(old) - notes != said(new) - notes:
            yield key, said(old), said(new)
    elif isinstance(old, dict) and isinstance(new, dict):
        for name in old.keys() - {"software_version", "characterized_at"}:
            yield from differences(old[name], new.get(name, "absent"), f"{key}/{name}")
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for index, both in enumerate(zip(old, new, strict=True)):
            yield from differences(*both, f"{key}/{index}")
    elif new != (pytest.approx(old, rel=1e-6, abs=1e-6) if isinstance(old, float) else old):
        yield key, old, new


@pytest.mark.parametrize("kind", runs.KINDS)
def test_a_seeded_run_gives_the_json_of_the_release(kind):
    recorded = dict(RECORDED[kind])
    if runs.LOSS_AND_VSWR.items() <= runs.KINDS[kind][3].items():
        # The upgrade notes have both: a VSWR within its uncertainty of the limit is indeterminate
        # by the one guarded rule, and a loss that repeats is a failure and no fault.
        recorded = {k: v for k, v in recorded.items() if "near" not in k and k != "loose"}
    found = differences(recorded, runs.documents(kind))
    if kind == "scalar2":
        # In the upgrade notes too: noise in a swing that is all but gone was taken for a dip.
        found = (each for each in found if not re.match(r"/reversed/pairs/\d/zone/", each[0]))
    assert list(found) == []
