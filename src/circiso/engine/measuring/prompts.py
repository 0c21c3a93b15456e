"""What the operator is told to connect."""

from dataclasses import replace

from circiso.core.text import Text, joined, msg
from circiso.core.traces import Pair
from circiso.engine.planning.plan import Plan
from circiso.instruments.operator import Prompt, Termination
from circiso.specs.sections.control import LoadKind


def safety(plan: Plan) -> Text:
    """What a prompt that asks for a hand says of RF and bias."""
    if plan.rf_off == "by_hand":
        return msg("Switch RF off first, and on again when all is tight.")
    if plan.rf_off == "held":
        held = msg("RF cannot be switched off: the sweep is held at the lowest power.")
        return joined([held, msg("Bias is off.")], " ") if plan.setup.bench.bias else held
    return msg("RF and bias are off.") if plan.setup.bench.bias else msg("RF is off.")


def _load(load: Termination) -> Text:
    names = {"fixed": msg("the fixed load"), "sliding": msg("the sliding load")}
    return names.get(load) or msg("a short")


def _on_both(free: tuple[int, ...], load: Termination) -> Text:
    if load == "short":
        return msg("Put a short on each of ports {one} and {other}.", one=free[0], other=free[1])
    return msg("Put a fixed load on each of ports {one} and {other}.", one=free[0], other=free[1])


def connect(plan: Plan, serial: str | None, pair: Pair, load: Termination) -> Prompt:
    if len(free := plan.conditions.topology.free_ports(pair)) != 1:
        text = msg(
            "Device {serial}, pair {pair}: connect the analyser's output to port {source} and its "
            "input to port {target}.",
            serial=serial or "",
            pair=pair.at(None).label,
            source=pair.source,
            target=pair.target,
        )
        parts = [safety(plan), text, *([_on_both(free, load)] if free else [])]
        return Prompt("connect", joined(parts, " "), serial, pair, load)
    text = msg(
        "Device {serial}, pair {pair}: connect the analyser's output to port {source}, its input "
        "to port {target}, and {load} to port {free}.",
        serial=serial or "",
        pair=pair.at(None).label,
        source=pair.source,
        target=pair.target,
        load=_load(load),
        free=pair.load or 0,
    )
    return Prompt("connect", joined([safety(plan), text], " "), serial, pair, load)


def connect_forward(plan: Plan, serial: str | None, pair: Pair) -> Prompt:
    """For the loss of the path that conducts, on a bench that reads one direction at a time."""
    usual = connect(plan, serial, pair.opposite, plan.load)
    return replace(usual, text=joined([msg("Forward direction, for the loss."), usual.text], " "))


def replace_short(plan: Plan, serial: str | None, pair: Pair) -> Prompt:
    if len(free := plan.conditions.topology.free_ports(pair)) == 2:
        off = msg("Take the shorts off, and leave the analyser's two joints as they are.")
        text = joined([safety(plan), off, _on_both(free, plan.load)], " ")
        return Prompt("connect", text, serial, pair, plan.load)
    text = msg(
        "Device {serial}, pair {pair}: take the short off port {free} and put {load} there. Leave "
        "the other two joints as they are.",
        serial=serial or "",
        pair=pair.label,
        load=_load(plan.load),
        free=pair.load or 0,
    )
    return Prompt("connect", joined([safety(plan), text], " "), serial, pair, plan.load)


def device(plan: Plan, serial: str | None) -> Prompt:
    text = msg("Put device {serial} into the fixture.", serial=serial or "")
    if plan.socket is not None:
        text = msg(
            "Put device {serial} into socket {socket}.", serial=serial or "", socket=plan.socket
        )
    return Prompt("device", joined([safety(plan), text], " "), serial, socket=plan.socket)


def connect_once(plan: Plan, serial: str | None) -> Prompt:
    """The one connection. With three analyser ports there is no load."""
    ports = plan.setup.bench.analyser.ports
    third = msg("the sliding load")
    if plan.load == "fixed":
        third = msg("its port {port}", port=ports[2])
    text = msg(
        "Device {serial}, all pairs: connect the analyser's port {first} to port 1, its port "
        "{second} to port 2, and {third} to port 3.",
        serial=serial or "",
        first=ports[0],
        second=ports[1],
        third=third,
    )
    if len(plan.device_ports) == 4:
        text = msg(
            "Device {serial}, all pairs: connect the analyser's ports {ports} to ports 1, 2, 3 "
            "and 4.",
            serial=serial or "",
            ports=", ".join(map(str, ports)),
        )
    load: Termination = "sliding" if plan.load == "sliding" else "analyser"
    return Prompt("device", joined([safety(plan), text], " "), serial, Pair(1, 2), load)


def through(plan: Plan) -> Prompt:
    text = msg(
        "Through calibration: join the analyser's output to its input, with no device. Keep in "
        "the path every cable and adapter whose loss the bench file does not state."
    )
    if plan.socket is not None:
        text = msg(
            "Through calibration: in socket {socket}, join ports {source} and {target}, with no "
            "device.",
            socket=plan.socket,
            source=plan.pairs[0].source,
            target=plan.pairs[0].target,
        )
    return Prompt("through", joined([safety(plan), text], " "), socket=plan.socket)


def reflect(plan: Plan, load: LoadKind, number: int, count: int) -> Prompt:
    text = msg(
        "Connection {number} of {count}: undo the joint, then put {load}, with any adapter that "
        "stays on it, on the analyser's port {port}, where it was calibrated.",
        number=number,
        count=count,
        load=_load(load),
        port=plan.setup.bench.analyser.ports[0],
    )
    return Prompt("reflect", joined([safety(plan), text], " "), load=load)
