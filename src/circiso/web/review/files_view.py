"""Saved files dropped in for analysis, as `circiso analyze` does it."""

import asyncio
import re
import tempfile
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path, PureWindowsPath

from nicegui import events, ui

from circiso.app.analysis.analyze import AnalyzeOptions, analyze_files, store_runs
from circiso.app.output import write_file
from circiso.core.text import Text, msg
from circiso.errors import CircisoError, InputError
from circiso.record.run import Run
from circiso.record.standing import standing, standings
from circiso.store.store import Store
from circiso.web.guard import MAX_UPLOAD_BYTES
from circiso.web.kit import Kit, Region, box
from circiso.web.review.run_view import run_view
from circiso.web.station import choices
from circiso.web.station.controller import StationController
from circiso.web.station.shift_form import climate_fields
from circiso.web.tables import runs_table

# A name and its content. Two folders may each hold a file of one name.
Dropped = tuple[str, bytes]


def files_view(kit: Kit, controller: StationController) -> None:
    dropped: list[Dropped] = []
    # Whether the result on the screen is that of files which have left the list.
    done = False
    working = asyncio.Lock()

    async def receive(event: events.MultiUploadEventArguments) -> None:
        dropped.extend([(file.name, await file.read()) for file in event.files])
        upload.reset()
        changed()

    def clear() -> None:
        dropped.clear()
        for field in fields.values():
            field.set_value(field.value if field.props.get("readonly") else "")
        for choice in (product, bench):
            choice.set_value("")
        method.set_value(0)
        uncorrected.set_value(False)
        changed()

    def changed() -> None:
        names.set_text(", ".join(name for name, _ in dropped))
        forget()

    def forget() -> None:
        """A result never stands beside files or options that it did not come from."""
        nonlocal done
        done = False
        result.show(object(), lambda: None)

    async def press() -> None:
        # A second click, even one made while the first is at work, leaves its result alone.
        async with working:
            if not done:
                await analyse()

    async def analyse() -> None:
        nonlocal done
        typed = {name: str(field.value or "").strip() or None for name, field in fields.items()}
        ports = [each for each in re.split(r"[,;]", typed.pop("ports") or "") if each.strip()]
        reason = typed.pop("reason")
        given = AnalyzeOptions(
            method=method.value or None,
            product=product.value or None,
            bench=bench.value or None,
            uncorrected=bool(uncorrected.value),
        )
        options = replace(given, ports=ports, **typed)  # type: ignore[arg-type]
        files = list(dropped)
        result.show(object(), lambda: kit.text(msg("Working…"), "card"))
        try:
            runs = await asyncio.to_thread(
                analyse_dropped, files, options, controller.store, reason
            )
        except CircisoError as error:
            findings = error.findings
            result.show(object(), lambda: kit.findings(findings))
        else:
            # The next files are another device's. Any dropped meanwhile stay.
            dropped[:] = [each for each in dropped if not any(each is file for file in files)]
            if str(fields["serial"].value or "").strip() == options.serial:
                fields["serial"].set_value("")
            uncorrected.set_value(False)
            changed()
            done = not dropped
            result.show(object(), lambda: _show(kit, controller.store, runs))
        result.element.run_method("scrollIntoView")

    with box("columns files"):
        with kit.card(msg("Saved files")):
            upload = ui.upload(
                label=kit(msg("Drop Touchstone files or trace exports here, or press +")),
                multiple=True,
                auto_upload=True,
                max_total_size=MAX_UPLOAD_BYTES - 1_000_000,
                on_multi_upload=receive,
                on_rejected=lambda: ui.notify(
                    kit(msg("The files are too large.")), type="negative"
                ),
            ).classes("drop")
            names = kit.text("", "names")
            with box("actions"):
                kit.button(msg("Analyse"), press, "go")
                kit.button(msg("Clear"), clear)
        with kit.card(msg("How they were measured")):
            offers = {
                offer.reference: kit(offer.title) for offer in choices.products(controller.settings)
            }
            product = kit.choice(msg("Product"), {"": "—", **offers}, "")
            methods = {n: kit(msg("Method {method}", method=n)) for n in (1, 2)}
            with box("fields"):
                fields = {"load_vswr": kit.field(msg("Load's VSWR"))}
                method = kit.choice(msg("Procedure"), {0: "—", **methods}, 0)
                fields["limit"] = kit.field(msg("Limit, dB"))
                fields["serial"] = kit.field(msg("Serial"))
            with box("fields"):
                fields["lot"] = kit.field(msg("Lot"))
                fields["operator"] = kit.name_field(msg("Operator"))
                benches = {"": "—", controller.settings.bench: controller.bench.name}
                bench = kit.choice(msg("Bench"), benches, "")
            fields["reason"] = kit.field(msg("Reason for a retest"))
            fields |= climate_fields(kit)
            fields |= _particulars(kit)
            uncorrected = ui.checkbox(kit(msg("Judge files saved with error correction off")))
    for field in (product, method, bench, uncorrected, *fields.values()):
        field.on_value_change(forget)
    result = Region("stack result")


def _particulars(kit: Kit) -> dict[str, ui.input]:
    """What a file may leave unsaid."""
    rows = (
        (
            ("trace", msg("Trace"), "S12"),
            ("band", msg("Band"), "8.5GHz:11.5GHz"),
            ("ports", msg("Ports"), "2-1; 3-2"),
            ("circulation", msg("Circulation"), "1-2-3"),
        ),
        (
            ("unit", msg("Unit"), "GHz"),
            ("sign", msg("Sign"), "gain, attenuation"),
            ("positions", msg("Positions"), "0; 2.5; 5; 7.5"),
            ("waveguide", msg("Waveguide"), "23x10"),
        ),
        (("columns", msg("Columns, from left to right"), kit(msg("frequency GHz; -; isolation"))),),
    )
    fields = {}
    for row in rows:
        with box("fields"):
            for name, title, example in row:
                fields[name] = kit.field(title)
                fields[name].props["placeholder"] = example
    return fields


def analyse_dropped(
    files: Sequence[Dropped], options: AnalyzeOptions, store: Store, reason: str | None = None
) -> list[Run]:
    if not files:
        raise InputError(msg("Drop the files in first."))
    names = [plain_name(name) for name, _ in files]
    if twice := [
        name for name in names if [n.casefold() for n in names].count(name.casefold()) > 1
    ]:
        raise InputError(
            msg("{file} was dropped twice. Press Clear and start again.", file=twice[0])
        )
    with tempfile.TemporaryDirectory(prefix="circiso-") as folder:
        paths = [Path(folder, "files", name) for name in names]
        for path, (_, content) in zip(paths, files, strict=True):
            write_file(path, content)
        # The user knows a file by its name; the folder is gone in a moment.
        prefix = str(Path(folder, "files", "_"))[:-1]
        try:
            runs = analyze_files(paths, options)
        except InputError as error:
            raise InputError(without_prefix(prefix, error.text)) from None
    runs = [
        replace(run, sources=tuple(without_prefix(prefix, s) for s in run.sources)) for run in runs
    ]
    return store_runs(runs, store, reason=reason)


def plain_name(name: str) -> str:
    """As close to the browser's name as any system allows: serials are read from it."""
    plain = re.sub(r'[<>:"|?*\x00-\x1f]', "_", PureWindowsPath(name).name)[-100:].strip(". ")
    reserved = re.match(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", plain, re.IGNORECASE)
    return f"_{plain}" if reserved or not plain else plain


def without_prefix(prefix: str, text: Text) -> Text:
    values = dict(text.values)
    for key, value in values.items():
        if isinstance(value, Text):
            values[key] = without_prefix(prefix, value)
        elif isinstance(value, str):
            values[key] = value.replace(prefix, "")
    return Text(text.template, values)


def _show(kit: Kit, store: Store, runs: Sequence[Run]) -> None:
    if len(runs) == 1:
        run_view(kit, store, runs[0], standing(runs[0].summary()))
    else:
        with box("card"):
            listed = [run.summary() for run in runs]
            runs_table(kit, listed, standings(listed))
