"""What goes on which port, as SVG elements."""

import math

from nicegui import ui

from circiso.core.text import Text, msg
from circiso.core.topology import Topology
from circiso.core.traces import Pair
from circiso.instruments.operator import PromptKind, Termination
from circiso.web.kit import Kit, Words

_CENTRE = (300.0, 205.0)
# By the number of ports, which go round clockwise: the direction and the label's middle of each.
_PORTS = {
    2: [(180.0, (112.0, 345.0)), (0.0, (488.0, 345.0))],
    3: [(150.0, (112.0, 345.0)), (270.0, (300.0, 36.0)), (30.0, (488.0, 345.0))],
    4: [
        (145.0, (112.0, 345.0)),
        (215.0, (112.0, 50.0)),
        (325.0, (488.0, 50.0)),
        (35.0, (488.0, 345.0)),
    ],
}


def draw(
    kit: Kit,
    kind: PromptKind,
    pair: Pair | None,
    load: Termination,
    topology: Topology,
    ports: tuple[int, ...],
) -> None:
    """`ports` are the analyser's, by which one connection is told."""
    source, target = ("source", msg("Analyser output")), ("target", msg("Analyser input"))
    numbered = [msg("Analyser port {port}", port=port) for port in ports]
    if kind == "device":
        source, target = ("source", numbered[0]), ("target", numbered[1])
    names = {
        "sliding": msg("Sliding load"),
        "fixed": msg("Fixed load"),
        "short": msg("Plain short"),
        "analyser": numbered[-1],
    }
    free = ("load", names[load])
    with _shape("svg", "drawing", viewBox="0 0 600 385"):
        if kind in ("through", "reflect"):
            _joint(kit, source, target if kind == "through" else free)
        else:
            ends = {pair.source: source, pair.target: target} if pair else {}
            for port in topology.free_ports(pair) if pair else ():
                ends[port] = ("load", numbered[port - 1]) if load == "analyser" else free
            _device(kit, ends, topology)


def _device(kit: Kit, ends: dict[int, tuple[str, Text]], topology: Topology) -> None:
    """A three-port keeps its ports in place, and its arrow turns. Others are drawn in order."""
    order = topology.ports if topology.by_the_standard else topology.circulation
    for port, (angle_deg, (x, y)) in zip(order, _PORTS[len(order)], strict=True):
        role, name = ends.get(port, ("free", None))
        with _shape("g", role, **{"data-port": port}):
            flange = _at(angle_deg, 100.0)
            if name is not None:
                elbow = (
                    x,
                    flange[1] + abs(x - flange[0]) * math.sin(math.radians(angle_deg)) * 0.35,
                )
                _shape("path", "cable", d=_path(flange, elbow, (x, y)))
                _plate(kit, name, x, y)
            _shape("path", "arm", d=_path(_CENTRE, flange))
            _shape("circle", "port", cx=flange[0], cy=flange[1], r=27)
            _label(kit, str(port), "number", *flange)
    _shape("circle", "body", cx=_CENTRE[0], cy=_CENTRE[1], r=58)
    mirror = "" if topology.same_sense(Topology(order)) else " scale(-1 1)"
    arrow = (
        ("M-34 0H16", "M12 -16L40 0L12 16z")
        if topology.is_isolator
        else ("M-22 22A31 31 0 1 1 27 15", "M15 34L39 21L16 6z")
    )
    with _shape("g", transform=f"translate({_CENTRE[0]} {_CENTRE[1]}){mirror}"):
        _shape("path", "turn", d=arrow[0])
        _shape("path", "tip", d=arrow[1])


def _joint(kit: Kit, left: tuple[str, Text], right: tuple[str, Text]) -> None:
    for (role, name), x, side in ((left, 130.0, -1.0), (right, 470.0, 1.0)):
        with _shape("g", role):
            _shape("path", "cable", d=_path((x, 110.0), (x, 240.0), (300.0 + 16.0 * side, 240.0)))
            _shape("rect", "port", x=291.0 + 10.0 * side, y=205, width=18, height=70, rx=3)
            _plate(kit, name, x, 110.0)
    _label(kit, msg("no device"), "note", 300.0, 315.0)


def _plate(kit: Kit, name: Text, x: float, y: float) -> None:
    _shape("rect", "plate", x=x - 110.0, y=y - 34.0, width=220, height=68, rx=10)
    first, _, second = kit(name).partition(" ")
    _label(kit, first, "name", x, y - 14.0)
    _label(kit, second, "name", x, y + 14.0)


def _label(kit: Kit, words: Words, classes: str, x: float, y: float) -> None:
    kit.text(words, classes, "text").props.update({"x": x, "y": y})


def _shape(tag: str, classes: str = "", **attributes: object) -> ui.element:
    shape = ui.element(tag).classes(classes)
    shape.props.update(attributes)
    return shape


def _at(angle_deg: float, radius: float) -> tuple[float, float]:
    angle = math.radians(angle_deg)
    return _CENTRE[0] + radius * math.cos(angle), _CENTRE[1] + radius * math.sin(angle)


def _path(*points: tuple[float, float]) -> str:
    return "M" + "L".join(f"{x:.1f} {y:.1f}" for x, y in points)
