"""The tests' `sitecustomize` under Wine. It is never part of an installer."""

import sys
import types

# Wine 8 lacks CM_MapCrToWin32Err, so pyserial cannot list ports, and pyvisa-py then opens none.
_listing = types.ModuleType("serial.tools.list_ports")
_listing.__dict__["comports"] = list
sys.modules[_listing.__name__] = _listing
