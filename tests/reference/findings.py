"""Every finding, from its declaration."""

import re

from circiso.core.findings import declarations
from tests.reference.markup import table

OPENING = """# Findings

A report prints the fact, and a screen adds the advice. Scripts match on the code, since a message
may be reworded. The severity is `note`, `warning`, `failure` (the device cannot pass), `refusal`
(the set-up is not allowed) or `fault` (the measurement cannot be trusted).
"""


def lines():
    def words(template):
        return re.sub(r"\{.*?\}", "…", template)

    rows = (
        (f"`{each.code}`", each.severity, each.clause, words(each.fact), words(each.advice))
        for _, each in sorted(declarations().items())
    )
    return [OPENING, *table(("Code", "Severity", "Clause", "Fact", "Advice"), rows)]
