"""Whom a lot is made for."""

from dataclasses import dataclass

from circiso.record.stored import Stored, stores


@dataclass(frozen=True)
class Order:
    """A lot's customer, and the number of the order."""

    customer: str | None = None
    number: str | None = None


NO_ORDER = Order()


@stores(Order)
class _StoredOrder(Stored):
    customer: str | None = None
    number: str | None = None
