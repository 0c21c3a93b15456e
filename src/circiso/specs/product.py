"""The product file: what the product spec (ТУ) says."""

import re
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from circiso.core.datasheet import paths_of
from circiso.core.estimate import Decision
from circiso.core.limits import ISOLATION, Limit, corrected_limits, isolation_levels_db
from circiso.core.quantities import quantities
from circiso.core.standard import MAX_CIRCULATOR_VSWR, Line
from circiso.core.text import band_text, msg
from circiso.core.topology import Topology
from circiso.core.traces import Pair
from circiso.specs.base import Label, Spec
from circiso.specs.limits import LimitSpec, parse_pair
from circiso.specs.sections.chamber import SetPoint, Tolerance
from circiso.specs.units import (
    Amperes,
    Celsius,
    Decibels,
    Frequency,
    InvalidValueError,
    Kilopascals,
    Number,
    Percent,
    Seconds,
    Span,
    Volts,
    Vswr,
)


def _circulation(ports: tuple[int, ...]) -> tuple[int, ...]:
    if sorted(ports) not in ([1, 2, 3], [1, 2, 3, 4]):
        text = msg("must name each port once, as in [1, 2, 3] or [1, 2, 3, 4]")
        raise InvalidValueError(text)
    return ports


def _pattern(pattern: str) -> str:
    try:
        re.compile(pattern)
    except (re.error, OverflowError, RecursionError) as error:
        position = (getattr(error, "pos", 0) or 0) + 1
        text = msg("is not a regular expression (at character {position})", position=position)
        raise InvalidValueError(text) from None
    return pattern


Circulation = Annotated[tuple[int, ...], AfterValidator(_circulation)]
Ports = Annotated[tuple[int, int], BeforeValidator(parse_pair)]
Isolation = Annotated[Decibels, Field(gt=0.0)]
Probability = Annotated[Number, Field(ge=0.95, le=0.9999)]


class SubBand(Spec):
    """A part of the band with its own limit on isolation."""

    band_hz: Span[Frequency] = Field(alias="band")
    """Inside the product's band."""
    min_isolation_db: Isolation = Field(alias="min_isolation")
    """Where limits overlap, the strictest holds."""


class Temperature(Spec):
    """One temperature of the test. A limit that it does not give is the product's."""

    temperature_c: SetPoint = Field(alias="temperature")
    """The set point."""
    tolerance_c: Tolerance = Field(default=3.0, alias="tolerance")
    """To either side of it."""
    soak_s: Seconds = Field(default=1800.0, alias="soak")
    """The time within the tolerance before the first pair."""
    min_isolation_db: Isolation | None = Field(default=None, alias="min_isolation")
    """The limit over the whole band at this temperature."""
    sub_bands: tuple[SubBand, ...] | None = None
    """The product's hold at every temperature; `[]` lifts them for this one."""

    @property
    def range_c(self) -> tuple[float, float]:
        return self.temperature_c - self.tolerance_c, self.temperature_c + self.tolerance_c


class OwnClimate(Spec):
    """The ranges that a product sets in place of those of 4.1.1."""

    temperature_c: Span[Celsius] | None = Field(default=None, alias="temperature")
    """Of the room."""
    humidity_percent: Span[Percent] | None = Field(default=None, alias="humidity")
    """Relative."""
    pressure_kpa: Span[Kilopascals] | None = Field(default=None, alias="pressure")
    """Atmospheric. It may be given in hPa or mmHg."""


class OwnError(Spec):
    """The error of the isolation, where the standard leaves it to the product."""

    minus_db: Decibels = Field(alias="minus")
    """Its lower side, as a magnitude."""
    plus_db: Decibels = Field(alias="plus")
    """Its upper side."""


class CorrectedSpec(Spec):
    """What a three-port's load-corrected result is used for.

    The two limits hold with or without `decides`, under the product's decision rule.
    """

    decides: bool = False
    """Whether it gives the verdict, as another method under clause 1."""
    probability: Probability = 0.95
    """Of its error (4.4.5). It is at least the product's."""
    max_insertion_loss_db: Decibels | None = Field(default=None, alias="max_insertion_loss")
    """A limit on the corrected forward loss; method 1."""
    max_vswr: Vswr | None = None
    """A limit on the corrected VSWR; method 1."""


class Level(Spec):
    """A control current or voltage."""

    current_a: Amperes | None = Field(default=None, alias="current")
    """With its sign; zero is allowed. Give this or `voltage`."""
    voltage_v: Volts | None = Field(default=None, alias="voltage")
    """With its sign; zero is allowed. Give this or `current`."""

    @model_validator(mode="after")
    def _one_quantity(self) -> Self:
        if (self.current_a is None) == (self.voltage_v is None):
            raise InvalidValueError(msg("a state needs either a current or a voltage"))
        return self


class Step(Level):
    """A level on the way to a state, such as a saturating pulse, and how long it is held."""

    hold_s: Seconds = Field(default=0.0, alias="hold")
    """The supply's speed limits how short a pulse can be."""


class State(Level):
    """One steady state of a controlled circulator or a switch (4.1.3, 4.3.1)."""

    name: Label
    """Shown with each pair, and stored as its `state`."""
    steps: tuple[Step, ...] = ()
    """The order of setting it (4.1.4): levels of the same quantity, as in
    `[{current: 0.9 A, hold: 200 ms}]`. A latching switch is a state of 0 A with its pulse here."""
    tolerance_percent: Percent = Field(default=2.0, alias="tolerance")
    """How far the measured value may lie from it. For zero, a share of the supply's `max_current`
    or `max_voltage`."""
    soak_s: Seconds = Field(default=0.0, alias="soak")
    """The wait with bias on before RF comes on (4.3.1), for each pair."""
    circulation: Circulation | None = None
    """In this state: the product's, or that backwards."""
    pairs: tuple[Ports, ...] = ()
    """The isolated pairs to measure in this state, in order; the product's unless given."""

    @property
    def sequence(self) -> tuple["State", ...]:
        """Each level to set in turn, with the time to hold it as its soak. The last is this."""
        levels = (
            {"current_a": step.current_a, "voltage_v": step.voltage_v, "soak_s": step.hold_s}
            for step in self.steps
        )
        return (*(self.model_copy(update=level | {"steps": ()}) for level in levels), self)

    @model_validator(mode="after")
    def _steps_of_one_quantity(self) -> Self:
        if any((step.current_a is None) != (self.current_a is None) for step in self.steps):
            raise InvalidValueError(msg("steps must set the same quantity as their state"))
        return self


class Product(Spec):
    """One type of device, as its product spec (ТУ) gives it: its band, limits and decision rule."""

    name: Label
    """For the report."""
    spec: Label | None = None
    """The designation of the product spec, for the report."""
    serial_pattern: Annotated[Label, AfterValidator(_pattern)] | None = None
    """A regular expression for the whole serial, such as `'A[0-9]{3}'`. Any other serial is
    refused, except a reference device's."""
    kind: Literal["circulator", "isolator"] = "circulator"
    """An isolator conducts 1→2, and needs no load."""
    line: Line = "waveguide"
    """The kind of transmission line."""
    band_hz: Span[Frequency] = Field(alias="band")
    """The working band, as in `[8.5 GHz, 11.5 GHz]`."""
    circulation: Circulation = (1, 2, 3)
    """`[1, 2, 3]` is 1→2→3→1, and `[1, 3, 2]` the other way. A four-port names four."""
    min_isolation_db: Isolation | None = Field(default=None, alias="min_isolation")
    """The limit over the whole band. This, `sub_bands` or isolation in `limits` is required."""
    sub_bands: tuple[SubBand, ...] = ()
    """Parts of the band with their own limits on isolation."""
    datasheet: tuple[LimitSpec, ...] = Field(default=(), alias="limits")
    """The datasheet. Without it a verdict is of isolation alone."""
    max_vswr: Vswr = MAX_CIRCULATOR_VSWR
    """The device's VSWR, for method 2's error. It is not a limit."""
    insertion_loss_db: Decibels = Field(default=1.0, alias="insertion_loss")
    """Forward loss beyond this is taken for a bad joint. It is not a limit; one in `limits` that is
    higher takes its place."""
    decision: Decision = "simple"
    """The decision rule. By `guarded` the margin must cover the whole guard band."""
    probability: Probability = 0.95
    """Of the stated error (4.4.5)."""
    one_connection: bool = False
    """Whether pairs that are derived from one connection may decide (clause 1)."""
    max_step_hz: Frequency | None = Field(default=None, alias="max_step")
    """The widest frequency step that proves the band; for a sweep, a tenth of the band unless
    given. A coarser run is made, and cannot pass. Readings by eye and typed tables are held to it
    only if it is given."""
    pairs: tuple[Ports, ...] = ()
    """Which to measure, and in what order (4.3.6), as in `[2-1, 1-3]`; all unless given."""
    states: tuple[State, ...] = ()
    """Of a controlled device, in the order of measurement. It must pass in each."""
    climate: OwnClimate = OwnClimate()
    """Its own ranges, in place of those of 4.1.1."""
    analysers: tuple[Label, ...] = ()
    """The only ones allowed (5.2.2): driver names, or parts of the instrument's identity."""
    max_load_vswr: Vswr | None = None
    """The worst load allowed, where the standard leaves that to the product."""
    error: OwnError | None = None
    """Where the standard leaves it to the product, as in `{minus: 4 dB, plus: 5 dB}`."""
    corrected: CorrectedSpec = CorrectedSpec()
    """What a load-corrected result is used for."""
    temperatures: tuple[Temperature, ...] = ()
    """Each pair is measured at each. A missing one never passes."""

    @property
    def limits(self) -> tuple[Limit, ...]:
        """Those of `limits`, and what the other keys stand for."""
        listed = [limit for line in self.datasheet for limit in line.limits(self.band_hz)]
        steps, rule = self.temperatures, self.corrected
        if isolation_levels_db(listed):
            # A copy of the general limit for each temperature would replace the listed ones.
            steps = tuple(s for s in steps if s.min_isolation_db or s.sub_bands is not None)
        own = (limit for step in (None, *steps) for limit in self._limits(step))
        others = corrected_limits(self.band_hz, rule.max_insertion_loss_db, rule.max_vswr)
        return (*own, *listed, *others)

    def topology(self, state: State | None = None) -> Topology:
        """An isolator conducts 1→2."""
        if self.kind == "isolator":
            return Topology((1, 2))
        return Topology((state and state.circulation) or self.circulation)

    @property
    def levels_db(self) -> list[float]:
        """Of the limits on isolation."""
        return isolation_levels_db(self.limits)

    def _limits(self, step: Temperature | None) -> list[Limit]:
        whole_db = (step and step.min_isolation_db) or self.min_isolation_db
        sub_bands = self.sub_bands if step is None or step.sub_bands is None else step.sub_bands
        bands = [(self.band_hz, whole_db)] if whole_db else []
        bands += [(sub.band_hz, sub.min_isolation_db) for sub in sub_bands]
        at_c = None if step is None else step.temperature_c
        return [Limit(*band_hz, limit_db, at_c) for band_hz, limit_db in bands]

    def at_room(self) -> Self:
        """For work outside the chamber: no temperatures, and the limits of the mildest one."""
        if not self.temperatures:
            return self
        step = min(self.temperatures, key=lambda each: abs(each.temperature_c - 25.0))
        names = ("min_isolation_db", "sub_bands")
        own = {name: value for name in names if (value := getattr(step, name)) is not None}
        mild = {
            (line.quantity, line.band_hz, line.ports, line.state): line.model_copy(
                update={"temperature_c": None}
            )
            for at_c in (None, step.temperature_c)
            for line in self.datasheet
            if line.temperature_c == at_c
        }
        return self.model_copy(update=own | {"temperatures": (), "datasheet": tuple(mild.values())})

    def temperature(self, temperature_c: float | None) -> Temperature | None:
        return next((t for t in self.temperatures if t.temperature_c == temperature_c), None)

    def pairs_to_measure(self) -> tuple[Pair, ...]:
        """Temperature by temperature."""
        steps_c: list[float | None] = [step.temperature_c for step in self.temperatures]
        return tuple(pair.at(at_c) for at_c in steps_c or [None] for pair in self.each_pair())

    def each_pair(self) -> tuple[Pair, ...]:
        """In the order of 4.3.6, state by state, at no stated temperature."""
        if not self.states:
            return _chosen(self.topology(), self.pairs, None)
        return tuple(
            pair
            for state in self.states
            for pair in _chosen(self.topology(state), state.pairs or self.pairs, state.name)
        )

    @property
    def sub_bands_hz(self) -> list[tuple[float, float]]:
        """The band of each limit that has its own."""
        return list(
            dict.fromkeys(each.band_hz for each in self.limits if each.band_hz != self.band_hz)
        )

    def state(self, name: str | None) -> State | None:
        return next((state for state in self.states if state.name == name), None)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if len({step.temperature_c for step in self.temperatures}) < len(self.temperatures):
            raise InvalidValueError(msg("a temperature is listed twice"))
        for start_hz, stop_hz in self.sub_bands_hz:
            if start_hz < self.band_hz[0] or stop_hz > self.band_hz[1]:
                listed = any(line.band_hz == (start_hz, stop_hz) for line in self.datasheet)
                key, band = "limits" if listed else "sub_bands", band_text(start_hz, stop_hz)
                raise InvalidValueError(
                    msg("{key}: {band} lies outside the band", key=key, band=band)
                )
        self._require_one_topology()
        pairs = self.pairs_to_measure()
        if len(set(pairs)) < len(pairs) or len({s.name for s in self.states}) < len(self.states):
            raise InvalidValueError(msg("a pair or a state is listed twice"))
        _require_limits(self.limits, pairs, self.topology())
        return self

    def _require_one_topology(self) -> None:
        own, orders = (
            self.topology(),
            [state.circulation for state in self.states if state.circulation],
        )
        if own.is_isolator and (orders or self.circulation != (1, 2, 3)):
            raise InvalidValueError(msg("an isolator conducts 1→2, and takes no circulation"))
        for order in orders:
            senses = Topology(order), Topology(order[::-1])
            if len(order) != len(own.ports) or not any(map(own.same_sense, senses)):
                raise InvalidValueError(
                    msg("a state's circulation must be the product's, or that backwards")
                )
        rule = self.corrected
        if not own.by_the_standard and (
            rule.decides or rule.max_vswr or rule.max_insertion_loss_db
        ):
            raise InvalidValueError(msg("corrected is for three-ports; use limits"))


def _require_limits(limits: tuple[Limit, ...], pairs: tuple[Pair, ...], topology: Topology) -> None:
    """Each pair has a limit on its isolation, and each limit holds somewhere."""
    for limit in limits:
        paths = paths_of(quantities()[limit.quantity], pairs, topology)
        if not any(map(limit.applies_to, paths)):
            text = msg(
                "limits: that of {quantity} for {which} would never be judged. The product's "
                "pairs, states and temperatures give: {paths}",
                quantity=limit.quantity,
                which=Pair(
                    *(limit.ports or (0, 0)), limit.state, limit.temperature_c
                ).label.removeprefix("0 "),
                paths="; ".join(path.label for path in paths[:9]),
            )
            raise InvalidValueError(text)
    for pair in pairs:
        if not any(each.quantity == ISOLATION and each.applies_to(pair) for each in limits):
            text = msg(
                "min_isolation or sub_bands is required, or isolation in limits, for pair {pair}",
                pair=pair.label,
            )
            raise InvalidValueError(text)


def _chosen(
    topology: Topology, listed: tuple[tuple[int, int], ...], state: str | None
) -> tuple[Pair, ...]:
    isolated = topology.isolated_pairs(state)
    chosen = tuple(Pair(source, target, state) for source, target in listed)
    for pair in chosen:
        if pair not in isolated:
            text = msg(
                "pairs: {pair} conducts with this circulation; the isolated pairs are {isolated}",
                pair=pair.label,
                isolated=", ".join(each.label for each in isolated),
            )
            raise InvalidValueError(text)
    return chosen or isolated
