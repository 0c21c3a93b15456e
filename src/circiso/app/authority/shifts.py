"""A shift as the record is to have it: under its user's name, with its product's approval."""

from dataclasses import replace

from circiso.app.authority.approvals import approval_for
from circiso.app.authority.rights import require
from circiso.app.values import reason_given
from circiso.engine.retests import RetestReason
from circiso.engine.session import Shift
from circiso.instruments.operator import Operator
from circiso.specs.product import Product
from circiso.store.store import Location, Store


def signed_shift(
    store: Store | Location,
    product: Product,
    person: Operator | None,
    shift: Shift,
    *,
    of_study: bool = False,
) -> Shift:
    """Raises AccessError if the user may not measure, or the lot's product is not approved.

    A study judges the bench and no device, so it needs no approval.
    """
    if (who := require(store, "measure")) is None:
        return shift
    approval = approval_for(store, product, None if of_study else shift.lot)
    # No script that was written for a release knows of users, so here its `ask` is asked too.
    retest = replace(shift.retest, person=shift.retest.person or person, required=True)
    return replace(shift, operator=who, approval=approval, retest=retest)


def retest_reason(given: str | None, person: Operator | None = None) -> RetestReason:
    """From `--reason`, and from whoever is at a keyboard."""
    return RetestReason(None if given is None else reason_given(given), person)
