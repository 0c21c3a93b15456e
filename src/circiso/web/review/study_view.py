"""Studies of the bench: begin or resume one, follow its prompts, and read its result."""

import asyncio
import base64
from dataclasses import replace
from functools import partial

from nicegui import events, ui

from circiso.app.study import Standing, standing_of, study_bytes
from circiso.app.study_guide import find_study
from circiso.core.text import msg
from circiso.errors import CircisoError
from circiso.files.devices.exported import safe_name
from circiso.reports.layout import Note, Toned
from circiso.reports.wording import Wording
from circiso.studies.design import study_names
from circiso.studies.outcome import Outcome
from circiso.studies.reports.results import result_tables, study_conclusion
from circiso.studies.study import kind_text
from circiso.studies.tables.sheets import MAX_BYTES
from circiso.web.frame import follow
from circiso.web.jobs import JobController
from circiso.web.kit import Kit, Region, Words, address, box
from circiso.web.review.study_work import (
    StudyForm,
    analyse_upload,
    last_sent,
    measure_study,
    recall,
)
from circiso.web.station import choices
from circiso.web.station.shift_form import climate_fields, product_and_procedure
from circiso.web.station.state import View
from circiso.web.station.view import station_view

_LOOKS = {"pass": "is-pass", "fail": "is-fail"}


async def study_view(kit: Kit, controller: JobController, name: str) -> None:
    """The page is built anew whenever a study takes the station or gives it back."""
    measuring = controller.view.study is not None

    def watch(view: View) -> None:
        nonlocal measuring, name
        name = view.study or name
        if (view.study is not None) != measuring:
            measuring = not measuring
            ui.navigate.to(address("/study", name=name))

    follow(controller, watch)
    if measuring:
        station_view(kit, controller)
        return
    store = controller.store
    names, last = await asyncio.to_thread(lambda: (study_names(store), recall(store, name)))
    # The form last sent is that of the study which these findings are about.
    if await asyncio.to_thread(last_sent, store) == name:
        kit.findings(controller.study_findings)
    if names:
        with box("heading"):
            chooser = kit.choice(
                msg("Study"),
                {"": kit(msg("A new study"))} | {n: n for n in names},
                name if name in names else "",
            )
            chooser.props("dense")
            chooser.on_value_change(
                lambda event: ui.navigate.to(address("/study", name=event.value))
            )
    standing = None
    if name in names:
        standing = await asyncio.to_thread(lambda: standing_of(find_study(store, name)))
    if standing is not None and standing.outcome is not None:
        await _result(kit, standing.outcome)
        return
    with box("columns"):
        _form(kit, controller, last, standing)
        if standing is None:
            card = kit.card(msg("Analyse a typed table"))
    if standing is None:
        _upload(kit, card, Region("stack result"))


def _form(kit: Kit, controller: JobController, last: StudyForm, begun: Standing | None) -> None:
    fields: dict[str, ui.input | ui.select] = {}
    if begun is not None:
        # Its design is in the store, and no form may contradict it.
        last = replace(last, serials="", operators="", trials="", known="")

    def begin() -> None:
        form = replace(last, **{name: str(field.value or "") for name, field in fields.items()})
        try:
            controller.study(form.name.strip(), partial(measure_study, form, controller))
        except CircisoError as error:
            ui.notify(kit(error.text), type="negative")
        else:
            ui.navigate.to(address("/study", name=form.name.strip()))

    def row(**titles: Words) -> None:
        with box("fields"):
            fields.update({name: kit.field(t, getattr(last, name)) for name, t in titles.items()})

    settings = controller.settings
    title = msg("Begin a study at {bench}", bench=controller.bench.name)
    with kit.card(title if begun is None else last.name, "study-form"):
        if begun is not None and begun.progress is not None:
            kit.text(begun.progress.text)
        else:
            row(name=msg("Name of the study"), serials=msg("Devices, as A1, A2 or A01..A10"))
            row(operators=msg("Operators, with commas between"), trials=msg("Trials of each"))
            row(known=msg("Known isolation of a single device, dB"))
            advice = msg(
                "One device gives repeatability and bias. Several devices and operators give gauge "
                "R&R. A second procedure gives a comparison."
            )
            kit.text(advice, "caption")
        offers = choices.procedures(settings)
        chosen = choices.ShiftForm(last.product, last.procedure)
        fields["product"], fields["procedure"] = product_and_procedure(kit, controller, chosen)
        with box("fields"):
            second = {"": "—"} | {each.reference: kit(each.title) for each in offers}
            fields["against"] = kit.choice(msg("Compare with"), second, last.against)
        fields.update(climate_fields(kit))
        kit.button(msg("Begin") if begun is None else msg("Go on"), begin, "go")


def _upload(kit: Kit, card: ui.element, result: Region) -> None:
    dropped: list[tuple[str, bytes]] = []

    async def receive(event: events.UploadEventArguments) -> None:
        dropped[:] = [(event.file.name, await event.file.read())]
        upload.reset()
        await analyse()

    async def analyse() -> None:
        """A result never stands beside a file or options that it did not come from."""
        holder: list[ui.element] = []
        result.show(object(), lambda: holder.append(box("stack")))
        typed = {name: str(field.value or "").strip() or None for name, field in fields.items()}
        for name, content in dropped:
            try:
                outcome = await asyncio.to_thread(
                    analyse_upload, name, content, method.value, typed
                )
            except CircisoError as error:
                outcome, findings = None, error.findings
            if not holder[0].is_deleted:
                with holder[0]:
                    await _result(kit, outcome) if outcome else kit.findings(findings)
                result.element.run_method("scrollIntoView")

    with card:
        with box("fields"):
            methods = {n: kit(msg("Method {method}", method=n)) for n in (1, 2)}
            method = kit.choice(msg("Method"), {0: "—", **methods}, 0)
            fields = {"limit": kit.field(msg("Limit, dB"))}
        with box("fields"):
            fields["known"] = kit.field(msg("Known isolation"))
            fields["day"] = kit.field(msg("Date of the study"))
        upload = ui.upload(
            label=kit(msg("A table with the device, operator, trial and isolation.")),
            auto_upload=True,
            max_file_size=MAX_BYTES,
            on_upload=receive,
            on_rejected=lambda: ui.notify(kit(msg("The files are too large.")), type="negative"),
        ).classes("drop")
        kit.button(msg("Analyse"), analyse)
    for field in (method, *fields.values()):
        field.on_value_change(lambda: result.show(object(), lambda: None))


async def _result(kit: Kit, outcome: Outcome) -> None:
    say, study, client = Wording(kit.language), outcome.study, ui.context.client
    conclusion = study_conclusion(outcome, say)

    async def download(extension: str) -> None:
        content = await asyncio.to_thread(study_bytes, outcome, extension, kit.language)
        client.download(content, f"study_{safe_name(study.name)}_{kit.language}.{extension}")

    with box("heading"):
        kit.text(msg("{kind}: {name}", kind=kind_text(study.kind), name=study.name), tag="h1")
        look = _LOOKS.get(conclusion.verdict.tone, "is-indeterminate")
        kit.text(conclusion.verdict.words, f"tag study-verdict {look}", "span")
        if study.simulated:
            kit.text(msg("simulated"), "badge simulated")
        with box("actions"):
            kit.button(msg("Report (PDF)"), partial(download, "pdf"))
            kit.button("JSON", partial(download, "json"))
    with box("columns study"):
        with box("card"):
            for line in conclusion.lines:
                kit.text(line, "strong")
            kit.findings(outcome.findings)
            for block in result_tables(outcome, say):
                if isinstance(block, Note):
                    kit.text(block.words, "caption")
                else:
                    rows = [[c.words if isinstance(c, Toned) else c for c in r] for r in block.rows]
                    kit.table(block.headers, rows)
            for source in study.sources:
                kit.text(source, "caption")
        with box("card"):
            picture = box(tag="img").style("width: 100%")
    picture.props["alt"] = kit(msg("Annex. Plots"))
    picture.props["src"] = await asyncio.to_thread(_plots, outcome, say)


def _plots(outcome: Outcome, say: Wording) -> str:
    # A second of imports, which the station need not wait for.
    from circiso.studies.reports.charts import study_charts

    return f"data:image/png;base64,{base64.b64encode(study_charts(outcome, say, 'png')).decode()}"
