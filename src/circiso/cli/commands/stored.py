"""`results`, `replay` and `recompute`."""

from typing import Annotated

from typer import Argument, Option

from circiso.cli import options as o
from circiso.cli.terminal import command
from circiso.core.text import msg


def results(
    lot: o.MaybeLot = None,
    serial: Annotated[str | None, Option("--serial", help="One device's runs.")] = None,
    since: Annotated[str | None, Option("--since", help="The first day: 2030-06-01.")] = None,
    until: Annotated[str | None, Option("--until", help="The last day.")] = None,
    store: o.Store = o.DEFAULT_STORE,
    as_json: o.Json = False,
    lang: o.Lang = None,
) -> None:
    """List stored runs."""
    with command(lang, as_json) as terminal:
        from circiso.app.stored import corrected_from, days_of, find_runs
        from circiso.cli.listing import show_listing
        from circiso.store.database import store_name

        if not show_listing(terminal, find_runs(store, lot, serial, days_of(since, until))):
            terminal.say(msg("No runs were found in {store}.", store=store_name(store)))
        for run in corrected_from(store, lot, serial) if serial else ():
            text = msg(
                "Run {run} had this serial, and now has {serial}.", run=run.id, serial=run.serial
            )
            terminal.say(text)


def replay(
    run: Annotated[str, Argument(help="A run's id, or a file made by `export`.")],
    store: o.Store = o.DEFAULT_STORE,
    plot: o.Plot = None,
    as_json: o.Json = False,
    lang: o.Lang = None,
) -> None:
    """Run the drivers and the engine again from a run's recorded traffic."""
    with command(lang, as_json) as terminal:
        from circiso.app.stored import replay_run
        from circiso.cli import tables
        from circiso.engine.replay import FROM_TRACES

        tables.require_plot_format(plot)
        again = replay_run(run, store)
        tables.finish_with_run(terminal, again, plot)
        if all(finding.code != FROM_TRACES for finding in again.findings):
            terminal.say(msg("The replay matches the record."))


def recompute(
    run: o.RunId,
    product: o.MaybeProduct = None,
    limit: o.Limit = None,
    store: o.Store = o.DEFAULT_STORE,
    as_json: o.Json = False,
    lang: o.Lang = None,
) -> None:
    """Judge a run's raw traces by other limits, as a new run linked to it."""
    with command(lang, as_json) as terminal:
        from circiso.app.stored import recompute_run
        from circiso.cli.tables import finish_with_run

        finish_with_run(terminal, recompute_run(run, product, limit, store))
