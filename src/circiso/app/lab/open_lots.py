"""Open lots while the set-up changes: each goes on by its own product and procedure."""

from circiso.core.findings import Finding
from circiso.core.text import msg
from circiso.engine.lots.lot import Lot
from circiso.engine.lots.specs import changed_keys
from circiso.engine.session import label
from circiso.errors import InputError
from circiso.specs import loading
from circiso.specs.base import validate
from circiso.specs.bench import Bench
from circiso.specs.loading import Reference
from circiso.specs.procedure import Procedure
from circiso.specs.product import Product
from circiso.specs.setup import Setup, load_bench, load_setup, with_characterization_read
from circiso.specs.yaml_document import Document
from circiso.store import facts
from circiso.store.store import Location, Store

# In place of a product's or a procedure's file.
AS_BEGUN = "as-begun"
# A lab that closes no lots has hundreds, and works on the newest.
_NEWEST_LOTS = 30


def setup_of_lot(
    procedure: Reference, bench: Reference, product: Reference, store: Store, lot: str
) -> tuple[Setup, list[Finding]]:
    """The files' set-up for a new lot. One that has verdicts keeps its own, and says so.

    Raises InputError for a product of another name: that is a slip, and no changed limit.
    """
    own_product, own_procedure = Lot(store, lot).own_specs()
    asked = None if product == AS_BEGUN else loading.load(Product, product)
    way = None if procedure == AS_BEGUN else loading.load(Procedure, procedure)
    used, method = own_product or asked, own_procedure or way
    if used is None or method is None:
        text = msg(
            "Lot {lot} has no product and procedure of its own yet. Name them both.", lot=lot
        )
        raise InputError(text)
    if asked is not None:
        if asked.name != used.name:
            text = msg(
                "Lot {lot} is of the product “{own}”, not “{product}”. Choose the product that "
                "the lot was begun with, or start a new lot.",
                lot=lot,
                own=used.name,
                product=asked.name,
            )
            raise InputError(text)
        # What may be mended in mid-lot is taken up.
        used = used if changed_keys(used, asked) else asked
    loaded, profiles = load_bench(bench)
    setup = Setup(method, loaded, used, profiles)
    given = Setup(way or method, loaded, asked or used, profiles)
    keys = changed_keys(used, given.product) + changed_keys(setup.procedure, given.procedure)
    findings = [Finding.of("lot_as_begun", lot=lot, keys=", ".join(keys))] if keys else []
    return with_characterization_read(setup, bench), findings


def named_setup(
    procedure: Reference, bench: Reference, product: Reference, store: Location, lot: str | None
) -> Setup:
    """For commands and scripts, which get what they name: the lot's copies only as AS_BEGUN."""
    if lot is None or product != AS_BEGUN:
        return load_setup(procedure, bench, product)
    with Store(store, create=False) as opened:
        return setup_of_lot(procedure, bench, product, opened, label(lot, "lot"))[0]


def lots_stopped_by(before: Bench, after: Bench, store: Store) -> list[str]:
    """The newest open lots that this station could go on with before the change, and not after."""
    stopped = []
    for lot in store.lots()[:_NEWEST_LOTS] if changed_keys(before, after) else ():
        kept = store.fact(lot, facts.spec(f"bench {after.name}"))
        if kept is None or store.is_closed(lot):
            continue
        own = validate(Bench, kept, Document(store.name))
        fits_only_before = changed_keys(own, after) and not changed_keys(own, before)
        if fits_only_before and any(Lot(store, lot).own_specs()):
            stopped.append(lot)
    return stopped
