"""What a driver in another package needs. These names are public."""

from circiso.errors import BenchError
from circiso.instruments.driver import Context, Driver, Identity, Instrument
from circiso.instruments.links.link import Link
from circiso.instruments.roles.analyser import Analyser
from circiso.instruments.roles.bias import BiasReading, BiasSupply
from circiso.instruments.roles.matrix import Matrix
from circiso.instruments.roles.sliding_load import SlidingLoad
from circiso.instruments.sweep import Parameter, Sweep
from circiso.plugin.contract import ContractError, check_contract
from circiso.specs.product import State

__all__ = [
    "Analyser",
    "BenchError",
    "BiasReading",
    "BiasSupply",
    "Context",
    "ContractError",
    "Driver",
    "Identity",
    "Instrument",
    "Link",
    "Matrix",
    "Parameter",
    "SlidingLoad",
    "State",
    "Sweep",
    "check_contract",
]
