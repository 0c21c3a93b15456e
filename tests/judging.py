"""circiso's result for a bench of the independent model."""

from dataclasses import replace

import numpy as np

from circiso.core.evaluate import evaluate
from circiso.core.traces import Pair, PairTraces
from circiso.engine.planning.plan import make_plan
from circiso.errors import refuse_if_forbidden
from circiso.record.conclude import concluded
from circiso.specs.bench import Bench
from circiso.specs.procedure import Procedure
from circiso.specs.product import Product
from circiso.specs.setup import Setup
from tests.support import merged


def judge(model, method, procedure=None, bench=None, product=None):
    """circiso's result for the model, with these changes to spec files that describe it."""
    plan = planned(model, method, procedure, bench, product)
    traces = traces_of(model, plan, shorted=plan.proves_joints)
    return evaluate(traces, replace(plan.conditions, real_bench=True), plan.findings)


def planned(model, method, procedure=None, bench=None, product=None):
    manual = model.kind == "manual"
    analyser = {"driver": "manual"} if manual else {"driver": "planar", "address": "x"}
    if model.kind == "scalar":
        analyser["source"] = {"driver": "hp8350", "address": "x"}
    offset_db, slope = model.error
    stated = {
        "analyser": analyser | {"error": {"offset": offset_db, "slope": slope}},
        "fixed_load": {"vswr": 1.04},
        "sliding_load": {"driver": "manual", "vswr": 1.08, "waveguide": "23x10"},
    }
    sweep = {"method": method, "points": model.points}
    if manual:
        sweep["frequencies"] = model.frequency_hz.tolist()
    device = {"name": "X", "band": ["8.5 GHz", "11.5 GHz"], "min_isolation": 20}
    plan = make_plan(
        Setup(
            Procedure.model_validate(merged(sweep, procedure)),
            Bench.model_validate(merged(stated, bench)),
            Product.model_validate(merged(device, product)),
            {},
        )
    )
    refuse_if_forbidden(plan.findings)
    return plan


def traces_of(model, plan, *, shorted):
    position_mm = np.linspace(0.0, 30.0, 120) if model.kind == "manual" else plan.position_mm
    return [
        PairTraces(Pair(*pair), model.frequency_hz, **arrays)
        for pair, arrays in model.measure(position_mm if plan.load == "sliding" else None, shorted)
    ]


def at_limit(run, limit_db):
    """The run, judged against another limit."""
    limits = tuple(replace(each, min=limit_db) for each in run.conditions.limits)
    return concluded(replace(run, conditions=replace(run.conditions, limits=limits)))
