"""How a run was really made, read from its traces and instruments and not from what was planned."""

from circiso.core.arrays import to_vswr
from circiso.core.text import Text, frequency_text, joined, msg, verbatim
from circiso.core.traces import PairTraces
from circiso.record.run import Run
from circiso.specs.procedure import Procedure

_MOST_LISTED = 9
_LEAST_FITTED = 3
# With these a person works the analyser, so the procedure's settings never reach it.
_NOT_DRIVEN = ("manual", "folder")

Fact = tuple[Text, Text]


def practice(run: Run) -> list[Fact]:
    """Names and values for the section on the method; none of the sweep if nothing was read."""
    traces = [each.traces for each in run.measurements]
    facts = [(msg("Method"), _method(run))]
    if any(each.direct is not None for each in traces):
        facts.append((msg("Derived pairs"), _standing(run)))
    if (fixture := run.conditions.fixture) is not None:
        files = "; ".join(f"{port}: {arm.name}" for port, arm in enumerate(fixture.arms, 1))
        facts.append((msg("Fixture taken off, by port"), verbatim(files)))
    for each in traces:
        facts.append((msg("Readings"), _readings(run, each)))
        facts.append((msg("Frequencies"), _frequencies(each)))
        if run.conditions.method == 2:
            facts.append((msg("Phase of the load"), _rotation(run, each)))
        if (
            each.shorted is not None
            and run.conditions.connections == "each"
            and (run.conditions.topology.by_the_standard or not run.sources)
        ):
            facts.append((msg("Joints"), msg("proved with a short on the free port")))
        elif each.proved_load is not None:
            by_swing = msg(
                "judged by the swing, against a load of VSWR {vswr:.3f} as earlier connections "
                "proved it",
                vswr=to_vswr(min(float(each.proved_load.gamma.max()), run.conditions.load_gamma)),
            )
            facts.append((msg("Joints"), by_swing))
    return [*facts, (msg("RF power"), _power(run))] if traces else facts


def _analyser_driver(run: Run) -> str | None:
    return next((each.driver for each in run.instruments if each.role == "analyser"), None)


def _method(run: Run) -> Text:
    conditions = run.conditions
    if conditions.topology.is_isolator:
        return msg("Direct reading of the two-port; the standard does not cover isolators")
    if conditions.fixture is not None or not conditions.topology.by_the_standard:
        loads = (
            msg("the analyser's ports") if conditions.connections == "one" else msg("fixed loads")
        )
        return msg(
            "As method {method} of the standard, which does not cover this measurement; on the "
            "free ports: {loads}",
            method=conditions.method,
            loads=msg("the sliding load") if conditions.method == 2 else loads,
        )
    if (run.conditions.method, run.conditions.connections) == (1, "one"):
        return msg("GOST R 71433-2024, method 1 (section 5): the analyser's third port as the load")
    if run.conditions.method == 1:
        return msg("GOST R 71433-2024, method 1 (section 5): fixed load")
    return msg("GOST R 71433-2024, method 2 (section 6): sliding load")


def _standing(run: Run) -> Text:
    if run.conditions.derived_allowed:
        return msg("from one connection, another method (clause 1) that the product spec allows")
    return msg("from one connection, another method (clause 1), for information")


def _readings(run: Run, traces: PairTraces) -> Text:
    if run.sources and traces.is_complex:
        return msg("magnitude and phase, from files")
    if run.sources:
        return msg("magnitude only, from files")
    if _analyser_driver(run) == "manual":
        return msg("read from a swept-frequency meter and typed in by the operator")
    if traces.is_complex:
        return msg("magnitude and phase, by a vector analyser")
    if traces.through is not None:
        return msg("magnitude only, against a through calibration")
    return msg("magnitude only")


def _frequencies(traces: PairTraces) -> Text:
    count = len(traces.frequency_hz)
    points = msg("frequency points: {count}", count=count)
    if count > _MOST_LISTED:
        return points
    listed = joined([frequency_text(float(each)) for each in traces.frequency_hz], "; ")
    return msg("{points} ({listed})", points=points, listed=listed)


def _rotation(run: Run, traces: PairTraces) -> Text:
    if traces.extremes:
        return msg("the least and the greatest attenuation were read directly; formula (2)")
    positions = msg("positions of the load: {count}", count=len(traces.transmission))
    if is_fitted(run, traces):
        return joined([positions, msg("the readings are fitted over the load's phase")], "; ")
    return joined([positions, msg("the extremes among them go into formula (2)")], "; ")


def is_fitted(run: Run, traces: PairTraces) -> bool:
    """Whether α_min and α_max of this pair come from a fit, and not from two readings."""
    # Magnitudes can be fitted only where the phase of each position is known.
    phased = traces.position_mm is not None and run.conditions.cutoff_hz is not None
    enough = len(traces.transmission) >= _LEAST_FITTED
    return run.conditions.search == "fit" and enough and (traces.is_complex or phased)


def _power(run: Run) -> Text:
    try:
        procedure = Procedure.model_validate(run.specs["procedure"])
    except (KeyError, ValueError):
        return msg("not recorded")
    if _analyser_driver(run) in _NOT_DRIVEN:
        return msg("set by hand; not recorded")
    return msg("{value:g} dBm, as set at the source", value=procedure.power_dbm)
