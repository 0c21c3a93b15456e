"""The order in which roles act, and what must not keep the bench from being made safe."""

import pytest

from circiso.app.station import open_station
from circiso.core.text import verbatim
from circiso.engine.events import Notice, SweepDone
from circiso.engine.session import Shift
from circiso.errors import LinkError
from circiso.instruments.drivers.scpi_vna import ScpiVna
from circiso.instruments.roles import all_roles
from circiso.specs.sections.equipment import role_text
from circiso.store.store import Store
from tests.engine.benches import measured, switched_specs
from tests.support import codes


@pytest.fixture
def store(tmp_path):
    with Store(tmp_path / "circiso.db") as opened:
        yield opened


def test_each_role_has_a_place_of_its_own_and_rf_goes_off_first():
    roles = all_roles()
    assert len({role.order for role in roles}) == len(roles)
    assert [role.name for role in roles if role.live] == ["analyser", "bias"]
    assert str(role_text("from a newer release")) == "from a newer release"


def test_rf_is_never_on_without_the_bias(store, tmp_path):
    states = []

    def watch(station):
        analyser, world = station.simulator.instruments["analyser"], station.simulator.world
        for instrument in (analyser, station.simulator.instruments["bias"]):

            def handle(message, handle=instrument.handle):
                reply = handle(message)
                states.append((world.rf_on, bool(world.bias_a)))
                return reply

            instrument.handle = handle

    assert measured(switched_specs(tmp_path), store, watch)[0].verdict == "pass"
    # The instruments are found switched on.
    after_start = states[states.index((False, False)) :]
    assert set(after_start) == {(False, False), (False, True), (True, True)}


def test_a_relay_that_drops_during_the_sweeps_is_found_by_reading_the_route_back(store, tmp_path):
    def drop(station):
        closed = station.simulator.instruments["matrix"]

        def observe(event):
            if isinstance(event, SweepDone):
                closed.closed.discard(131)

        station.session.observe = observe

    run = measured(switched_specs(tmp_path), store, drop)[0]
    assert (run.verdict, run.pairs, "route_wrong" in codes(run)) == ("error", (), True)


@pytest.mark.parametrize("failure", [LinkError("no_reply", verbatim("silence")), KeyError("bug")])
def test_neither_an_observer_nor_another_driver_keeps_the_bias_on(failure, store, tmp_path, mocker):
    notices = []

    def observe(event):
        if isinstance(event, SweepDone):
            assert station.simulator.world.bias_a
            mocker.patch.object(ScpiVna, "make_safe", side_effect=failure)
        notices.extend([event.finding.code] if isinstance(event, Notice) else [])
        if isinstance(event, SweepDone | Notice):
            raise ZeroDivisionError

    with open_station(switched_specs(tmp_path).setup(), None, observe) as station:
        with pytest.raises(ZeroDivisionError):
            station.session.measure("A", store, Shift())
        assert (station.simulator.world.bias_a, notices) == (0, ["not_made_safe"])
