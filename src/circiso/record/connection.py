"""How each pair of one connection was obtained, in words for every front."""

from circiso.core.result import PairResult
from circiso.core.text import Text, msg, verbatim
from circiso.record.run import Run


def connection_table(run: Run) -> tuple[list[Text], list[list[Text]]]:
    """The headers, and a row for each pair; no rows unless the run had one connection."""
    headers = [
        msg("Pair"),
        msg("How it was obtained"),
        msg("Highest insertion loss, dB (direction)"),
        msg("Highest VSWR (port)"),
    ]
    return headers, [_row(pair) for pair in run.pairs if run.conditions.connections == "one"]


def _obtained(pair: PairResult) -> Text:
    return {
        "direct": msg("directly, by method 2"),
        "ratio": msg("derived from a reflection"),
        "three_port": msg("directly, by method 1"),
    }[pair.obtained]


def _row(pair: PairResult) -> list[Text]:
    ends, loss, vswr = pair.pair, msg("not measured"), msg("not measured")
    if pair.insertion_loss_db is not None and pair.obtained != "ratio":
        forward, most_db = f"{ends.target}→{ends.source}", float(pair.insertion_loss_db.max())
        loss = msg("{value:.2f} ({where})", value=most_db, where=forward)
    if pair.vswr is not None:
        vswr = msg("{value:.3f} ({where})", value=float(pair.vswr.max()), where=ends.source)
    return [verbatim(ends.label), _obtained(pair), loss, vswr]
