"""A bench made ready: its simulator if it has one, its operator, and the engine's session."""

import os
import re
import tempfile
import threading
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

from circiso.core.arrays import Complex, Real
from circiso.core.limits import within
from circiso.core.text import band_text, msg
from circiso.engine.events import Observer, ignore
from circiso.engine.lots.resuming import AFRESH
from circiso.engine.planning.plan import Plan, make_plan
from circiso.engine.session import Session
from circiso.errors import InputError
from circiso.instruments.clock import InstantClock
from circiso.instruments.links.ports import Ports
from circiso.instruments.operator import Operator, Prompt
from circiso.sim.bench import SimulatedBench
from circiso.sim.operator import SimulatedOperator
from circiso.sim.physics.device import DeviceModel, tabulated
from circiso.sim.saving import SavingAnalyser
from circiso.sim.world import Wiring, World
from circiso.specs.product import Product
from circiso.specs.profile import FOLDER
from circiso.specs.sections.control import LoadKind
from circiso.specs.sections.equipment import MANUAL, Role
from circiso.specs.setup import Setup, load_setup

FilePath = str | os.PathLike[str]

_LOOPBACK = r"TCPIP\d*::(?:127\.0\.0\.1|localhost)::(\d{1,5})::SOCKET"


@dataclass(frozen=True)
class Station:
    session: Session
    simulator: SimulatedBench | None


class Unattended:
    """The operator of a bench with nobody at it. Each device is in its fixture already."""

    def ask(self, prompt: Prompt) -> str:
        if prompt.kind == "resume":
            # A device that is shut in a chamber is taken to be there still.
            return AFRESH if prompt.temperature_c is None else ""
        if prompt.kind != "device" and not prompt.is_question:
            raise _needs_a_person()
        return ""


class CallbackOperator:
    """A script's `ask` function as the operator."""

    def __init__(self, ask: Callable[[str], str | None]) -> None:
        self._ask = ask

    def ask(self, prompt: Prompt) -> str:
        return self._ask(str(prompt.text)) or ""


def require_unattended(plan: Plan) -> None:
    if plan.needs_hands and not plan.setup.bench.simulated:
        raise _needs_a_person()


def _needs_a_person() -> InputError:
    text = msg(
        "On this bench a person has to move cables or loads, so its prompts cannot be confirmed "
        "in advance. Leave out --yes, or add a switch matrix."
    )
    return InputError(text)


@contextmanager
def open_station(
    setup: Setup,
    person: Operator | None,
    observe: Observer = ignore,
    dut: FilePath | None = None,
    stop: threading.Event | None = None,
    terminals: Collection[Role] = (),
    plan: Plan | None = None,
) -> Iterator[Station]:
    """Open a bench. A simulated operator does on a simulated one what `person` has confirmed."""
    plan = plan or make_plan(setup)
    with ExitStack() as stack:
        operator, simulator = person or Unattended(), None
        ports = Ports(setup.bench.visa, read=_read_saved)
        if setup.bench.simulated:
            device = (
                None if dut is None else _device(Path(dut), setup.product, setup.product.band_hz)
            )
            instant = not setup.bench.simulation.realtime
            simulator = stack.enter_context(simulate(setup, device, None, terminals, instant))
            addresses, save = dict(simulator.addresses), None
            if (analyser := setup.profiles.get("analyser")) and analyser.protocol == FOLDER:
                addresses["analyser"] = folder = stack.enter_context(tempfile.TemporaryDirectory())
                save = SavingAnalyser(simulator.world, Path(folder), plan.sweep.points).save
            ports = Ports(setup.bench.visa, addresses, simulator.serve, _read_saved)
            if instant:
                ports.clock = InstantClock()
                simulator.world.chamber.run_on(ports.clock)
            operator = SimulatedOperator(simulator.world, person, save)
        elif dut is not None:
            raise InputError(msg("--dut names a simulated device, but this bench is real."))
        session = stack.enter_context(Session(plan, operator, observe, ports, stop))
        session.attended = person is not None
        yield Station(session, simulator)


def simulate(
    setup: Setup,
    device: DeviceModel | None,
    ports: Mapping[Role, int] | None = None,
    terminals: Collection[Role] = (),
    lockstep: bool = False,
) -> SimulatedBench:
    """The servers for a set-up's instruments, not yet connected to any driver."""
    families: dict[Role, str] = {}
    for role, profile in setup.profiles.items():
        if profile.simulator is not None:
            families[role] = profile.simulator
        elif setup.bench.remotes[role].driver != MANUAL and profile.protocol != FOLDER:
            raise InputError(msg("The profile “{title}” names no simulator.", title=profile.title))
    world = World(setup.bench, setup.product, device)
    return SimulatedBench(world, families, ports, terminals, lockstep)


def serve_simulator(bench: FilePath, product: FilePath, dut: FilePath | None) -> SimulatedBench:
    """Serve a bench to other programs. A loopback socket in the bench file keeps its port."""
    setup = load_setup("method1", bench, product, characterized=False)
    ports: dict[Role, int] = {}
    for role, remote in setup.bench.remotes.items():
        if own := re.fullmatch(_LOOPBACK, remote.address or "", re.IGNORECASE):
            ports[role] = int(own[1])
    simulator = simulate(
        setup, None if dut is None else _device(Path(dut), setup.product, ()), ports
    )
    load: LoadKind = "sliding" if setup.bench.sliding_load else "fixed"
    simulator.world.wiring = Wiring("device", 2, 1, load)
    return simulator


def _read_saved(path: Path) -> tuple[Real, Complex]:
    from circiso.files.formats.touchstone import read_touchstone

    network = read_touchstone(path)
    return network.frequency_hz, network.s


def _device(path: Path, product: Product, band_hz: tuple[float, ...]) -> DeviceModel:
    from circiso.files.formats.touchstone import read_touchstone

    network = read_touchstone(path)
    known_hz = network.frequency_hz
    if network.s.shape[1] != (count := len(product.topology().ports)):
        text = msg(
            "{file}: the simulated device needs the product's {count} ports.",
            file=path,
            count=count,
        )
        raise InputError(text)
    if not all(within(edge_hz, known_hz[0], known_hz[-1]) for edge_hz in band_hz):
        text = msg(
            "{file} covers {covered}, not the product's band, {band}.",
            file=path,
            covered=band_text(known_hz[0], known_hz[-1]),
            band=band_text(*band_hz),
        )
        raise InputError(text)
    return tabulated(known_hz, network.s)
