"""Builds the manual's reference pages from the code: python -m tests.reference"""

from tests.reference import commands, drivers, findings, keys, python
from tests.support import ROOT


def pages():
    """The text of each page, by its path."""
    note = "<!-- `python -m tests.reference` builds this page from the code. -->"
    return {
        ROOT / "docs" / "reference" / f"{module.__name__.rpartition('.')[2]}.md": (
            "\n".join([*module.lines(), note, ""])
        )
        for module in (commands, keys, drivers, findings, python)
    }
