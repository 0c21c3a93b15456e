"""Rectangular waveguide sizes."""

import re
from functools import lru_cache

from circiso.core.text import msg
from circiso.specs.units import NUMBER, InvalidValueError

_WR_BROAD_WALL_MM = {
    284: 72.136, 187: 47.549, 137: 34.849, 112: 28.499, 90: 22.860, 75: 19.050, 62: 15.799,
    42: 10.668, 28: 7.112, 22: 5.690, 15: 3.759, 12: 3.099, 10: 2.540,
}  # fmt: skip


@lru_cache(maxsize=16)
def broad_wall_mm(name: str) -> float:
    """From `WR90`, or from the inner size in millimetres, `23x10`."""
    named = re.fullmatch(r"WR[ -]?(\d{1,4})", name.strip(), re.IGNORECASE)
    if named and int(named[1]) in _WR_BROAD_WALL_MM:
        return _WR_BROAD_WALL_MM[int(named[1])]
    sized = re.fullmatch(r"([\d.,]+) ?[xх×*] ?([\d.,]+) ?(?:mm|мм)?", name.strip(), re.IGNORECASE)
    walls_mm = [NUMBER.parse(wall) for wall in sized.groups()] if sized else [0.0]
    if min(walls_mm) > 0.0:
        return max(walls_mm)
    text = msg(
        "“{name}” is not a known waveguide; give a name like WR90 or a size in mm like 23x10",
        name=name,
    )
    raise InvalidValueError(text)
