"""Benches with a chamber, for tests and for the campaign."""

from tests.engine.benches import bundled
from tests.support import GOOD_ANALYSER, merged, write_specs

DRIVERS = ("manual", "espec", "watlow-f4", "watlow-f4t", "owen-trm210")
ROOM = {"temperature": 25, "tolerance": 3, "soak": "10 min"}
COLD = {"temperature": -60, "tolerance": 3, "soak": "30 min"}
HOT = {"temperature": 85, "tolerance": 3, "soak": "30 min"}


def chamber_specs(folder, driver="espec", steps=(ROOM, COLD), way="matrix", **changes):
    """`way` is "matrix", "one" connection or "hand"; `changes` go by the name of their file."""
    bench = bundled("benches/sim-auto") | {"bias": None} if way == "matrix" else {}
    chamber = {"driver": driver, "address": None if driver == "manual" else "sim"}
    chamber = merged(chamber, {"poll": "2 min"})
    bench = merged(bench, {"chamber": chamber, "simulation": {"spread": 0}})
    procedure, product = {"method": 1, "points": 11}, {"temperatures": list(steps)}
    if way == "one":
        procedure |= {"method": 2, "connections": "one"}
        product["one_connection"] = True
        bench["analyser"] = GOOD_ANALYSER
    files = {"procedure": procedure, "bench": bench, "product": product}
    return write_specs(folder, *(merged(each, changes.get(name)) for name, each in files.items()))


# The controllers round their readings to this.
RESOLUTION_C = 0.06


class Killed(BaseException):
    """From here on nothing reaches an instrument or the store."""
