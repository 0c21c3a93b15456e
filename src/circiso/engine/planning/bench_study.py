"""What is to be said of the study that a bench file names."""

from circiso.core.findings import Finding
from circiso.specs.bench import Bench


def check_study(bench: Bench, method: int) -> list[Finding]:
    """Nothing for a study of this bench and method whose scatter fitted its error."""
    if (study := bench.study) is None:
        return []
    findings = []
    if study.simulated and not bench.simulated:
        findings.append(Finding.of("study_simulated", name=study.name))
    if study.method not in (None, method) or study.bench not in (None, bench.name):
        findings.append(Finding.of("study_foreign", name=study.name))
    if study.exceeds:
        findings.append(Finding.of("study_exceeds", name=study.name))
    return findings
