"""Giving a lot its customer and its order number."""

from circiso.app.authority.rights import require
from circiso.engine.lots.lot import Lot
from circiso.engine.session import label
from circiso.record.order import Order
from circiso.store import facts
from circiso.store.store import Store


def changed_order(kept: Order, customer: str | None, number: str | None) -> Order:
    """None keeps what is there, and an empty text removes it."""

    def changed(old: str | None, typed: str | None, what: str) -> str | None:
        if typed is None:
            return old
        return label(typed, what) if typed.strip() else None

    return Order(
        changed(kept.customer, customer, "customer"), changed(kept.number, number, "order")
    )


def set_order(store: Store, lot: str, customer: str | None, number: str | None) -> None:
    """As `changed_order` reads them. Raises InputError if that would change a closed lot."""
    kept = store.fact(lot, facts.ORDER) or Order()
    if (order := changed_order(kept, customer, number)) != kept:
        require(store, "order")
        Lot(store, lot).require_open()
        store.set_fact(lot, facts.ORDER, order)
