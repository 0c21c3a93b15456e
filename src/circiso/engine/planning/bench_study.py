"""What is to be said of the study that a bench file names."""

from circiso.core.findings import Finding, Severity
from circiso.core.text import msg
from circiso.specs.bench import Bench


def check_study(bench: Bench, method: int) -> list[Finding]:
    """Nothing for a study of this bench and method whose scatter fitted its error."""
    if (study := bench.study) is None:
        return []
    findings = []
    if study.simulated and not bench.simulated:
        text = msg(
            "Study {name} was simulated, and says nothing of a real bench. Make a study here.",
            name=study.name,
        )
        findings.append(Finding("study_simulated", "", Severity.REFUSAL, text))
    if study.method not in (None, method) or study.bench not in (None, bench.name):
        text = msg("Study {name} was made by another method or on another bench.", name=study.name)
        findings.append(Finding("study_foreign", "", Severity.WARNING, text))
    if study.exceeds:
        text = msg(
            "Study {name} found this bench beyond its stated error, so the margin of a pass must "
            "cover its scatter.",
            name=study.name,
        )
        findings.append(Finding("study_exceeds", "", Severity.WARNING, text))
    return findings
