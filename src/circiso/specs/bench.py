"""The bench file: the instruments and loads of one station."""

from collections.abc import Iterator
from typing import Self

from pydantic import Field, model_validator

from circiso.core.text import msg
from circiso.specs.base import Label, Spec
from circiso.specs.sections.analyser import Analyser
from circiso.specs.sections.calcheck import CheckPieces
from circiso.specs.sections.chamber import Chamber
from circiso.specs.sections.control import Bias, Matrix
from circiso.specs.sections.equipment import MANUAL, SIMULATED, Remote, Role
from circiso.specs.sections.fixture import FixtureSpec
from circiso.specs.sections.laboratory import Laboratory
from circiso.specs.sections.loads import Adapters, FixedLoad, SlidingLoad
from circiso.specs.sections.papers import HandOff
from circiso.specs.sections.simulation import Simulation
from circiso.specs.sections.study import BenchStudy
from circiso.specs.units import InvalidValueError, Seconds


class Bench(Spec):
    """The instruments, loads and adapters of one station. It is all real, or all `address: sim`."""

    name: Label = "bench"
    """Stations that share a lot each need their own."""
    laboratory: Laboratory | None = None
    """Who issues the reports: a name, or a section."""
    visa: Label = "@py"
    """`"@py"` is pyvisa-py. `"@ivi"` or the path of a library selects a vendor's VISA."""
    analyser: Analyser
    """A vector or scalar analyser, a meter read by eye, or a watched folder."""
    fixed_load: FixedLoad | None = None
    """The matched load of method 1."""
    sliding_load: SlidingLoad | None = None
    """The sliding load of method 2."""
    adapters: Adapters = Adapters()
    """What stands between the analyser, the device and the load."""
    prove_joints: bool = False
    """By method 1 on a scalar or manual bench, read each connection with a short on its free port
    first, whatever the procedure says. Not for an isolator, or behind a switch matrix."""
    fixture: FixtureSpec | None = None
    """The arms of a test fixture, which are taken off the readings."""
    bias: Bias | None = None
    """The supply that sets a product's `states`."""
    matrix: Matrix | None = None
    """A switch matrix, which makes the connections."""
    chamber: Chamber | None = None
    """The chamber for a product's `temperatures`."""
    characterization: str | None = None
    """The output of `circiso characterize`, relative to the bench file. With it each pair also gets
    a load-corrected result."""
    characterization_life_s: Seconds = Field(default=30 * 86400.0, alias="characterization_life")
    """An older characterization is refused."""
    study: BenchStudy | None = None
    """A study whose scatter enters the guard band: the JSON of `circiso study --out`, relative to
    the bench file, or its figures."""
    calcheck_life_s: Seconds | None = Field(default=None, alias="calcheck_life", gt=0.0)
    """With it, nothing is measured without a passed morning check of at most this age."""
    calcheck: CheckPieces = CheckPieces()
    """The known pieces of the morning check."""
    hand_off: HandOff | None = None
    """Where the plant's own systems get a JSON file for each run."""
    simulation: Simulation = Simulation()
    """How the bench behaves with `address: sim`."""

    @property
    def remotes(self) -> dict[Role, Remote]:
        """The instruments by role: each section that has a driver, and any such section in it."""
        return dict(_remotes_in(self))

    @property
    def paths(self) -> tuple[Adapters | Matrix, ...]:
        """What stands between the analyser and the device."""
        return (self.adapters,) if self.matrix is None else (self.adapters, self.matrix)

    @property
    def simulated(self) -> bool:
        return any(remote.address == SIMULATED for remote in self.remotes.values())

    @model_validator(mode="after")
    def _addresses(self) -> Self:
        for role, remote in self.remotes.items():
            by_hand = remote.driver == MANUAL
            companion = role == "source" and self.simulated
            if remote.address is None and not by_hand and not companion:
                raise InvalidValueError(msg("{role}: address is required", role=role))
            if self.simulated and remote.address not in (None, SIMULATED):
                text = msg("{role}: a bench is either all simulated or all real", role=role)
                raise InvalidValueError(text)
        return self


def _remotes_in(spec: Spec) -> Iterator[tuple[Role, Remote]]:
    for key, section in spec:
        if isinstance(section, Remote):
            yield key, section
            yield from _remotes_in(section)
