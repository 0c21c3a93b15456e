"""What the page's view of studies does: measure one at the station, or analyse a dropped table."""

import tempfile
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from circiso.app import values
from circiso.app.output import write_file
from circiso.app.study import StudyRequest, study_order
from circiso.app.study_guide import Front, Turn, guide, typed_names
from circiso.app.study_table import TableOptions, analyse_table
from circiso.core.text import msg
from circiso.errors import InputError
from circiso.specs.units import NUMBER
from circiso.store.facts import Fact
from circiso.store.store import Store
from circiso.studies.outcome import Outcome
from circiso.web.jobs import JobController
from circiso.web.review.files_view import plain_name, without_prefix
from circiso.web.station.panel import OperatorPanel
from circiso.web.station.state import DeviceView, Phase, Rf

# No lot has this name, so its facts are free for what belongs to the page.
_NO_LOT = ""
_FORM = Fact("study form", dict[str, str])


@dataclass(frozen=True)
class StudyForm:
    """The form that begins or resumes a study, as it was typed."""

    name: str = ""
    serials: str = ""
    operators: str = ""
    trials: str = ""
    known: str = ""
    product: str = ""
    procedure: str = ""
    against: str = ""
    temperature: str = ""
    humidity: str = ""
    pressure: str = ""


def _begun_with(name: str) -> Fact[dict[str, str]]:
    return Fact(f"study form {name}", dict[str, str])


def last_sent(store: Store) -> str:
    """The name in the form that was sent last."""
    return (store.fact(_NO_LOT, _FORM) or {}).get("name", "").strip()


def recall(store: Store, name: str) -> StudyForm:
    """The form that this study was measured by, or else last sent. The climate is another day's."""
    kept = store.fact(_NO_LOT, _begun_with(name)) or store.fact(_NO_LOT, _FORM) or {}
    if kept.get("name", "").strip() != name:
        return StudyForm(name)
    form = StudyForm(**{key: kept.get(key, "") for key in StudyForm.__dataclass_fields__})
    return replace(form, temperature="", humidity="", pressure="")


def measure_study(form: StudyForm, controller: JobController, panel: OperatorPanel) -> None:
    """On the station's worker thread. Raises what stops the study."""
    store, settings = controller.store, controller.settings
    store.set_fact(_NO_LOT, _FORM, asdict(form))
    if not (form.name.strip() and form.product and form.procedure):
        raise InputError(msg("Name the study, and choose a product and a procedure."))
    typed = {key: value.strip() or None for key, value in asdict(form).items()}
    trials = typed["trials"] and values.ranged("--trials", NUMBER.parse, form.trials, 1, 1e4)
    request = replace(
        StudyRequest(bench=settings.bench, **typed),  # type: ignore[arg-type]
        serials=typed_names(form.serials),
        operators=typed_names(form.operators),
        trials=int(trials) if trials else None,
    )

    def announce(turn: Turn) -> None:
        store.set_fact(_NO_LOT, _begun_with(form.name.strip()), asdict(form))
        shift = replace(panel.view.choices, lot=form.name, operator=turn.step.operator)
        device = DeviceView(turn.step.serial)
        changes = {"choices": shift, "plan": turn.plan, "device": device, "lot": None}
        panel.advance(Phase.WORKING, rf=Rf.LIVE, turn=turn.text, **changes)

    order = study_order(request)
    controller.uses(form.procedure, form.product)
    front = Front(panel, announce, panel.observe, settings.dut, panel.stop)
    if (stopped := guide(order, store, front)[1]) is not None:
        raise stopped


def analyse_upload(name: str, content: bytes, method: int, typed: dict[str, str | None]) -> Outcome:
    """`typed` has the fields of `TableOptions` that the form offers."""
    options = replace(TableOptions(method=method or None), **typed)  # type: ignore[arg-type]
    with tempfile.TemporaryDirectory(prefix="circiso-") as folder:
        path = Path(folder, plain_name(name))
        write_file(path, content)
        try:
            return analyse_table(path, options)
        except InputError as error:
            raise InputError(without_prefix(str(Path(folder, "_"))[:-1], error.text)) from None
