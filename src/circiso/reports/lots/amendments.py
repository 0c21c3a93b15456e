"""The voids, corrections and closings of a lot, as its report and the page list them."""

from collections.abc import Sequence

from circiso.core.text import Text, msg
from circiso.record.amendment import Amendment
from circiso.reports.layout import Block, Heading, Table, Toned, Words
from circiso.reports.wording import ABSENT, Wording


def amendment_text(each: Amendment) -> Text:
    """What was done, without who and why."""
    serial = each.serial or ABSENT
    if each.voids_failure:
        return msg("FAILURE VOIDED: device {serial}, run {run}", serial=serial, run=each.run)
    if each.kind == "correct" and each.of_failure:
        return msg(
            "FAILURE MOVED from device {old} to {new}, run {run}",
            old=serial,
            new=each.new_serial,
            run=each.run,
        )
    return {
        "void": msg("Voided: device {serial}, run {run}", serial=serial, run=each.run),
        "correct": msg(
            "Serial corrected from {old} to {new}, run {run}",
            old=serial,
            new=each.new_serial,
            run=each.run,
        ),
        "close": msg("The lot was closed"),
        "reopen": msg("The lot was reopened"),
    }[each.kind]


def amendments_section(say: Wording, amendments: Sequence[Amendment]) -> list[Block]:
    """Nothing if there are none."""
    rows: list[list[Words]] = []
    for each in amendments:
        what = Toned(say(amendment_text(each)), "fail" if each.of_failure else "plain")
        rows.append([say.moment(each.at), what, each.who, each.reason])
    headers = say.all(msg("Time"), msg("What was done"), msg("By whom"), msg("Reason"))
    table = Table(headers, rows, [3.2, 6.3, 3, 5.5], left=(1, 2, 3))
    return [Heading(say(msg("Voids, corrections and closing"))), table] if rows else []
