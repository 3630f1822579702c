"""Sizes and durations as people write them."""

import re

from tvsat.core.errors import InputError
from tvsat.core.roots import whole_number

_UNITS = "KMGT"
_PERIODS = (("years", 31_557_600), ("days", 86_400), ("hours", 3600), ("minutes", 60))


def parse_size(size: int | str) -> int:
    """Bytes, from a number or from text such as 512M or 1.5GiB. Units are powers of 1024."""
    if not isinstance(size, str):
        count = whole_number(size, "memory")
    elif found := re.fullmatch(r"(\d{1,20}(?:\.\d{1,20})?) ?(?:([KMGT])I?)?B?", size.strip().upper()):
        count = int(float(found[1]) * 1024 ** (_UNITS.index(found[2]) + 1 if found[2] else 0))
    else:
        raise InputError(f"memory must be a size such as 512M or 4G, not {size!r}")
    if count < 1:
        raise InputError(f"memory must be more than zero, not {size!r}")
    return count


def format_size(count: float) -> str:
    if count >= 1 << 60:
        return f"2^{int(count).bit_length() - 1} bytes"
    for power in range(len(_UNITS), 0, -1):
        if count >= 1024**power:
            return f"{count / 1024**power:,.1f} {_UNITS[power - 1]}iB"
    return f"{count:.0f} bytes"


def format_duration(seconds: float) -> str:
    for unit, length in _PERIODS:
        if seconds >= 2 * length:
            return f"{_roughly(seconds / length)} {unit}"
    return f"{_roughly(seconds)} s"


def _roughly(number: float) -> str:
    return f"{number:,.0f}" if 10 <= number < 1e6 else f"{number:.2g}"
