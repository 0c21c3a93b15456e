"""Why a device that had failed is measured again."""

import re
from dataclasses import dataclass

from circiso.core.findings import Finding
from circiso.core.text import Text, msg
from circiso.engine.asking import answered
from circiso.instruments.operator import Operator, Prompt
from circiso.record.retests import MAX_REASON_LENGTH, standing_failure
from circiso.record.run import RunSummary

# One word with a digit in it is a scan, and one with no letter is a slip.
_NO_REASON = re.compile(r"\S*[0-9]\S*|[\W\d]*")


@dataclass(frozen=True)
class RetestReason:
    """One that is `given` holds for every retest. Otherwise `person` is asked, if there is one."""

    given: str | Text | None = None
    person: Operator | None = None
    required: bool = False

    def findings(self, serial: str, earlier: list[RunSummary]) -> list[Finding]:
        """For the next run of the device that has these `earlier` ones."""
        if standing_failure(earlier) is None:
            return []
        reason = self.given or self._asked(serial)
        return [Finding.of("retest_reason", reason=reason)] if reason else []

    def _asked(self, serial: str) -> str:
        def complaint(answer: str) -> Text | None:
            if not answer and not self.required:
                return None
            fit = len(answer) <= MAX_REASON_LENGTH and answer.isprintable()
            return None if fit and not _NO_REASON.fullmatch(answer) else msg("Say it in words.")

        if self.person is None:
            return ""
        text = msg("Device {serial} has FAILED. Why is it measured again?", serial=serial)
        return " ".join(answered(self.person, Prompt("reason", text), complaint).split())
