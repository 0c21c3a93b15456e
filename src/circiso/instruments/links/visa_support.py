"""Opening a VISA resource, where missing software must not look like a loose cable."""

from typing import Any

from circiso.errors import BenchError
from circiso.instruments.links import pyvisa_internals


def open_resource(visa: str, address: str, timeout_ms: int) -> Any:
    """Raises BenchError if this computer has nothing to open such an address with."""
    import pyvisa

    try:
        # The manager is shared: closing it would close every other instrument.
        manager = pyvisa.ResourceManager(visa)
    except (OSError, ValueError) as error:
        raise _unsupported(address, str(error)) from error
    name = address
    if visa == "@py":
        pyvisa_internals.mend_sockets()
        name = pyvisa_internals.spelling_of(address)
    try:
        return manager.open_resource(name, open_timeout=timeout_ms)
    except ValueError as error:
        if cause := pyvisa_internals.missing_support(address, error):
            raise _unsupported(address, cause) from error
        raise


def _unsupported(address: str, cause: str) -> BenchError:
    # No LinkError: trying again cannot help, and there is nothing to make safe.
    return BenchError.of(
        "link_failed.no_software", address=address, cause=" ".join(cause.split()).rstrip(".:")
    )
