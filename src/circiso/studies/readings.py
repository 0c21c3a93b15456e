"""The readings of a complete guided study, from its stored runs."""

import hashlib
import math
from statistics import fmean

from circiso.core.findings import Finding, Severity
from circiso.record.run import Run
from circiso.studies.design import Progress
from circiso.studies.statistics.points import error_at_limit, noise_db, reading_at, weakest_point
from circiso.studies.study import Reading, Study

# These speak of the device's verdict, which a study does not give.
_OF_THE_VERDICT = ("marginal",)


def collect(progress: Progress) -> Study:
    """Each device is read where the first side finds it weakest."""
    design, done = progress.design, progress.runs
    people = list(design.operators) or [""]
    order = design.serials.index, people.index
    steps = sorted(done, key=lambda s: (order[0](s.serial), s.side, order[1](s.operator), s.trial))
    sides = [[done[s] for s in steps if s.side == side] for side in sorted({s.side for s in steps})]
    names = _side_names([runs[0] for runs in sides])
    own = {
        serial: [run.pairs for run in sides[0] if run.serial == serial] for serial in design.serials
    }
    points = {serial: weakest_point(runs) for serial, runs in own.items()}
    readings = []
    for step in steps:
        value_db, error_db = reading_at(done[step].pairs, points[step.serial])
        names_of_step = step.serial, step.operator, str(step.trial)
        side = names[step.side - 1]
        readings.append(Reading(*names_of_step, value_db, side, error_db, done[step].id))
    noises_db = [noise_db(own[serial], point) for serial, point in points.items()]
    variances = [each**2 for each in noises_db if each is not None]
    runs = sorted(done.values(), key=lambda run: run.started_at)
    digests = sorted(progress.store.digest(run.id) for run in runs)
    return Study(
        design.kind,
        progress.name,
        runs[-1].started_at.date(),
        readings,
        methods=tuple(side[0].conditions.method for side in sides),
        limit_db=max(runs[0].conditions.levels_db, default=None),
        known_db=design.known_db,
        noise_db=math.sqrt(fmean(variances)) if variances else None,
        error_at_limit_db=error_at_limit([run.pairs for run in sides[-1]]),
        runs=runs,
        digest=hashlib.sha256("".join(digests).encode()).hexdigest(),
        voided=progress.voided,
        corrected=len(progress.corrections),
        points=points,
        findings=[*_findings(runs, progress.voided), *progress.corrections],
    )


def _side_names(runs: list[Run]) -> list[str]:
    """By what tells the two apart: the procedure, the bench, or both."""
    if len(runs) == 1:
        return [""]
    procedures = [run.specs.get("procedure", {}).get("name") or "" for run in runs]
    benches = [run.bench or "" for run in runs]
    telling = [names for names in (procedures, benches) if len(set(names)) > 1]
    # Letters that both alphabets have: numbers would be taken for those of the methods.
    return [" ".join(filter(None, parts)) for parts in zip("AB", *telling, strict=True)]


def _findings(runs: list[Run], voided: int) -> list[Finding]:
    """The first warning of each kind, since the runs repeat one another."""
    first: dict[tuple[str, str], Finding] = {}
    for finding in (each for run in runs for each in run.findings):
        if finding.severity is not Severity.NOTE and finding.code not in _OF_THE_VERDICT:
            subject = finding.message if finding in runs[0].setup_findings else ""
            first.setdefault((finding.code, subject), finding)
    return [*first.values(), *[Finding.of("study_voided", count=voided)] * bool(voided)]
