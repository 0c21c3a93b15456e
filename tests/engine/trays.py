"""Benches with sockets, for tests and for the campaign."""

from tests.engine.benches import bundled
from tests.engine.chambers import COLD, ROOM
from tests.support import merged, write_specs


def socket_routes(count):
    """Channel 20n selects socket n, behind the switches that make the pairs."""
    routes = bundled("benches/sim-auto")["matrix"]["routes"]
    return [
        route | {"socket": socket, "close": [*route["close"], 200 + socket]}
        for socket in range(1, count + 1)
        for route in routes
    ]


def own_throughs(count):
    throughs = [{"socket": n, "close": [104, 114, 200 + n]} for n in range(1, count + 1)]
    return {"through": None, "throughs": throughs}


def tray_specs(folder, count=3, steps=(ROOM, COLD), driver="espec", **changes):
    """`changes` go by the name of their file. Without `steps` there is no chamber."""
    bench = merged(bundled("benches/sim-auto"), {"matrix": {"routes": socket_routes(count)}})
    if not changes.get("product", {}).get("states"):
        del bench["bias"]
    product = {}
    if steps:
        address = {} if driver == "manual" else {"address": "sim"}
        bench["chamber"] = {"driver": driver, "poll": "2 min", **address}
        product["temperatures"] = list(steps)
    files = {"procedure": {"method": 1, "points": 11}, "bench": bench, "product": product}
    return write_specs(folder, *(merged(each, changes.get(name)) for name, each in files.items()))
