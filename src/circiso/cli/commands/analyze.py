"""`analyze`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from circiso.cli import options as o
from circiso.cli.terminal import Terminal, command
from circiso.core.text import msg
from circiso.errors import InputError

if TYPE_CHECKING:
    from circiso.record.run import Run

Word = str | None


def _settles(name: str, words: str) -> Any:
    return Option(name, help=words, rich_help_panel="Where the files do not say")


def analyze(
    files: Annotated[
        list[Path], Argument(help="Touchstone files, trace exports, tables or folders of them.")
    ],
    load_vswr: Annotated[
        Word,
        Option(
            "--load-vswr",
            help="Of the load on the free port; for method 2, its rotating part. Needed unless "
            "--bench or exported traces give it.",
        ),
    ] = None,
    method: Annotated[
        int | None,
        Option("--method", help="1 or 2; by default 1, or 2 for a table of α_min and α_max."),
    ] = None,
    trace: Annotated[
        Word,
        Option(
            "--trace",
            help="Which trace: S12 as the file calls it, a pair as 2-1, words of a title or of a "
            "sheet's name, or numbers among the traces as 1,3,4.",
        ),
    ] = None,
    band: Annotated[
        Word,
        Option(
            "--band",
            help="Such as 2GHz:5GHz. Like --limit, it replaces the product's; a run that asks less "
            "than the product does not carry its name.",
        ),
    ] = None,
    limit: o.Limit = None,
    product: o.MaybeProduct = None,
    bench: Annotated[
        Word,
        Option(
            "--bench",
            help="A bench file, for the loads, adapters, errors, characterization and instruments "
            "used. Nothing is contacted. Each verification must be valid today.",
        ),
    ] = None,
    unit: Annotated[
        Word,
        _settles(
            "--unit", "Of frequency: Hz, kHz, MHz or GHz. Bare frequencies from 1e8 up are hertz."
        ),
    ] = None,
    sign: Annotated[Word, _settles("--sign", "gain (-25 dB) or attenuation (25 dB).")] = None,
    columns: Annotated[
        Word,
        _settles(
            "--columns",
            "A table's, from left to right, in place of its header: frequency GHz; -; "
            "isolation 2-1. A - leaves one out. The frequencies must run down the table.",
        ),
    ] = None,
    uncorrected: Annotated[
        bool,
        Option(
            "--uncorrected", help="Judge files saved with error correction off. The report says so."
        ),
    ] = False,
    ports: Annotated[
        list[str] | None,
        _settles(
            "--ports",
            "The device ports that a file's were on: 2-1, or 1-2-0-3 with 0 for an unused "
            "one. Once, or for each file in turn. For an unnamed trace it is the pair.",
        ),
    ] = None,
    connections: Annotated[
        Word,
        _settles(
            "--connections",
            "one: the files are positions of the short in one connection, and give all three "
            "pairs.",
        ),
    ] = None,
    circulation: Annotated[
        Word,
        _settles(
            "--circulation",
            "1-2-3 or 1-3-2: the direction to hold the device to, without a product.",
        ),
    ] = None,
    positions: Annotated[
        Word,
        _settles(
            "--positions",
            "Of the short, mm, in the order of the files: 0,2.5,5,7.5. With decimal commas, "
            "put ; between them.",
        ),
    ] = None,
    waveguide: Annotated[
        Word, _settles("--waveguide", "The short's: 23x10, WR90, coaxial.")
    ] = None,
    serial: Annotated[
        Word,
        Option(
            "--serial", help="By default from the files' names, as the lot is from their folder's."
        ),
    ] = None,
    lot: o.MaybeLot = None,
    store: o.Store = o.DEFAULT_STORE,
    operator: o.Operator = None,
    temperature: o.Temperature = None,
    humidity: o.Humidity = None,
    pressure: o.Pressure = None,
    reason: o.RetestReason = None,
    customer: o.Customer = None,
    order: o.Order = None,
    plot: o.Plot = None,
    as_json: o.Json = False,
    lang: o.Lang = None,
) -> None:
    """Compute results from saved files, and store them."""
    given = dict(locals())
    with command(lang, as_json) as terminal:
        from circiso.app.analysis.again import Analysis
        from circiso.app.analysis.analyze import AnalyzeOptions, analyze_files, store_runs
        from circiso.cli import tables
        from circiso.store.store import Store

        tables.require_plot_format(plot)
        options = AnalyzeOptions.among(given)
        analysis = Analysis(files, options, store)
        runs = analysis.known or analyze_files(files, options)
        if len(runs) > 1 and plot is not None:
            raise InputError(msg("--plot draws one device. For a lot use: circiso report --lot"))
        with Store(store) as opened:
            runs = store_runs(
                runs,
                opened,
                named=lot is not None,
                reason=reason,
                customer=customer,
                order=order,
                analysis=analysis,
            )
            terminal.findings(opened.courier.findings(), terminal.err)
        if len(runs) == 1:
            tables.finish_with_run(terminal, runs[0], plot)
        else:
            _finish_with_lot(terminal, runs)


def _finish_with_lot(terminal: Terminal, runs: "list[Run]") -> None:
    from circiso.app.analysis.analyze import analysis_document, lot_of
    from circiso.cli import tables
    from circiso.record.run import exit_status

    said: set[str] = set()
    for run in runs:
        terminal.say(msg("Device {serial}", serial=run.serial), "bold")
        for source in run.sources:
            terminal.say(source)
        # A remark is made once; what decides a verdict is said for every device.
        remarks = ("note", "warning")
        terminal.findings(
            f for f in run.findings if f.severity not in remarks or f.message not in said
        )
        said.update(finding.message for finding in run.findings)
    lot = lot_of(runs)
    tables.show_summaries(terminal, lot.runs)
    if any(run.verdict for run in runs):
        tables.show_lot(terminal, lot)
    if terminal.as_json:
        terminal.document(analysis_document(runs, terminal.language))
    terminal.status = max(4 if run.withdrawn else exit_status(run.verdict) for run in runs)
