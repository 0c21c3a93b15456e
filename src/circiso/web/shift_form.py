"""The form that begins a shift."""

from nicegui import ui

from circiso.core.text import msg
from circiso.web import choices
from circiso.web.choices import Choices, Offer
from circiso.web.desk import Desk
from circiso.web.kit import Kit, Words, box
from circiso.web.state import View

# A lot's barcode ends in Enter, which must lead to the next field and not begin the shift.
_NEXT_FIELD = """(event) => {
  const stops = [...document.querySelectorAll(".shift-form .q-input input, .shift-form .go")];
  event.preventDefault();
  if (!event.repeat) stops[stops.indexOf(event.target) + 1]?.focus();
}"""


def shift_form(kit: Kit, desk: Desk, view: View) -> None:
    last = view.choices

    def begin() -> None:
        lot, name, temperature, humidity, pressure = (field.value or "" for field in fields)
        files = product.value or "", procedure.value or ""
        desk.begin(Choices(*files, lot, name, temperature, humidity, pressure))

    with kit.card(msg("Begin a shift at {bench}", bench=desk.bench.name), "shift-form"):
        product = _choice(kit, msg("Product"), choices.products(desk.settings), last.product)
        offers = choices.procedures(desk.settings)
        usual = "method2" if desk.bench.sliding_load else "method1"
        procedure = _choice(kit, msg("Procedure"), offers, last.procedure, usual)
        with box("fields"):
            fields = [kit.field(msg("Lot"), last.lot), kit.field(msg("Operator"), last.operator)]
        with box("fields"):
            fields += [
                kit.field(msg("Air temperature, °C"), last.temperature),
                kit.field(msg("Humidity, %"), last.humidity),
                kit.field(msg("Pressure, kPa"), last.pressure),
            ]
        for field in fields:
            field.on("keydown.enter", js_handler=_NEXT_FIELD)
        kit.button(msg("Begin"), begin, "go")
        empty = (field for field in (product, procedure, *fields) if not field.value)
        next(empty, fields[0]).props("autofocus")
    if view.findings:
        with kit.card(msg("The shift has not begun"), "refusal"):
            kit.findings(view.findings)


def _choice(kit: Kit, title: Words, offers: list[Offer], last: str, usual: str = "") -> ui.select:
    """Nothing is chosen among several: a wrong product would be a wrong limit."""
    options = {offer.reference: kit(offer.title) for offer in offers}
    likely = [offer.reference for offer in offers if offer.own] or [*filter(None, [usual])]
    likely = likely or list(options)
    return kit.choice(title, options, last or (likely[0] if len(likely) == 1 else None))
