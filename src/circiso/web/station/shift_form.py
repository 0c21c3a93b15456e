"""The form that begins a shift."""

from dataclasses import replace
from pathlib import Path

from nicegui import ui

from circiso.app.lab.open_lots import AS_BEGUN
from circiso.app.lab.products import own_procedure, procedure_of
from circiso.core.text import msg
from circiso.engine.lots.reference import Reference
from circiso.web.kit import Kit, Words, box
from circiso.web.station import choices
from circiso.web.station.choices import ShiftForm, SpecChoice
from circiso.web.station.controller import StationController
from circiso.web.station.state import View

# A lot's barcode ends in Enter, which must lead to the next field and not begin the shift.
# Its second line end must not skip that field. Most lots have no reference, so Enter skips those.
_NEXT_FIELD = """(event) => {
  const form = event.target.closest(".shift-form");
  if (event.key !== "Enter") return void (form.scannedAt = undefined);
  const echo = event.timeStamp - form.scannedAt < 500;
  if (event.target.value && !echo) form.scannedAt = event.timeStamp;
  const stops = [...document.querySelectorAll(".shift-form .q-input input, .shift-form .go")]
    .filter((stop) => !stop.closest(".optional"));
  event.preventDefault();
  if (!event.repeat && !echo) stops[stops.indexOf(event.target) + 1]?.focus();
}"""


def shift_form(kit: Kit, controller: StationController, view: View) -> None:
    last = view.choices

    def begin() -> None:
        typed = {name: field.value or "" for name, field in (fields | optional).items()}
        chosen = ShiftForm(product=product.value or "", procedure=procedure.value or "")
        controller.begin(replace(chosen, **typed))  # type: ignore[arg-type]

    def row(**titles: Words) -> dict[str, ui.input]:
        with box("fields"):
            return {name: kit.field(title, getattr(last, name)) for name, title in titles.items()}

    with kit.card(msg("Begin a shift at {bench}", bench=controller.bench.name), "shift-form"):
        as_begun = SpecChoice(AS_BEGUN, msg("As the lot was begun"), own=False)
        product, procedure = product_and_procedure(kit, controller, last, as_begun)
        with box("fields"):
            fields = {"lot": kit.field(msg("Lot"), last.lot)}
            fields["operator"] = kit.name_field(msg("Operator"), last.operator)
        fields |= climate_fields(kit, last)
        for field in fields.values():
            field.on("keydown", js_handler=_NEXT_FIELD)
        kit.text(msg("A reference device, if the lot has one, shows the bench's drift."), "caption")
        with box("optional"):
            optional = row(
                reference=msg("Reference's serial"),
                reference_every=msg("Devices between checks"),
                max_drift=msg("Allowed drift, dB"),
            )
        kit.button(msg("Begin"), begin, "go")
        optional["reference_every"].props["placeholder"] = str(Reference.every)
        optional["max_drift"].props["placeholder"] = kit(msg("by the budget"))
        empty = (field for field in (product, procedure, *fields.values()) if not field.value)
        next(empty, fields["lot"]).props("autofocus")


def climate_fields(kit: Kit, last: ShiftForm | None = None) -> dict[str, ui.input]:
    """A row of the three fields, by the names of their options."""
    last = last or ShiftForm()
    with box("fields"):
        fields = {
            "temperature": kit.field(msg("Air temperature, °C"), last.temperature),
            "humidity": kit.field(msg("Humidity, %"), last.humidity),
            "pressure": kit.field(msg("Pressure, kPa"), last.pressure),
        }
    fields["pressure"].props["placeholder"] = kit(msg("or 750 mmHg"))
    return fields


def product_and_procedure(
    kit: Kit, controller: StationController, last: ShiftForm, *others: SpecChoice
) -> tuple[ui.select, ui.select]:
    """Choosing a product chooses its procedure. Both lists end in `others`."""
    settings = controller.settings
    products, procedures = choices.products(settings), choices.procedures(settings)
    usual = "method2" if controller.bench.sliding_load else "method1"
    product = spec_choice(kit, msg("Product"), [*products, *others], last.product)
    procedure = spec_choice(kit, msg("Procedure"), [*procedures, *others], last.procedure, usual)

    own = [Path(each.reference) for each in products if each.own]
    # These belong to one choice of product, and must not stay for another.
    bound = {*(str(own_procedure(path)) for path in own), *(each.reference for each in others)}

    def follow() -> None:
        path = Path(product.value or "")
        found = str(procedure_of(path)) if path in own else product.value
        if found in procedure.options:
            procedure.value = found
        elif procedure.value in bound:
            procedure.value = None

    if not procedure.value or Path(last.procedure).name in ("", "procedure.yaml"):
        follow()
    product.on_value_change(follow)
    return product, procedure


def spec_choice(
    kit: Kit, title: Words, offers: list[SpecChoice], last: str, usual: str = ""
) -> ui.select:
    """Nothing is chosen among several: a wrong product would be a wrong limit."""
    options = {offer.reference: kit(offer.title) for offer in offers}
    likely = [offer.reference for offer in offers if offer.own] or [*filter(None, [usual])]
    likely = likely or list(options)
    return kit.choice(title, options, last or (likely[0] if len(likely) == 1 else None))
