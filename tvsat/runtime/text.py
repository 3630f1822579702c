"""Users' text, made safe for terminals and spreadsheets."""

import json
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

_NEGATIVE_NUMBER = re.compile(r"-\d+(\.\d+)?(e[-+]?\d+)?")


def printable(text: str) -> str:
    """The text on one line, with control characters written as escapes."""
    return text if text.isprintable() else "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def csv_cell(content: Any) -> str:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe. Anything but text is JSON."""
    if not isinstance(content, str):
        return "" if content is None else json.dumps(content)
    text = printable(content)
    return "'" + text if text.lstrip().startswith(tuple("=+-@")) and not _NEGATIVE_NUMBER.fullmatch(text) else text


@contextmanager
def long_integers() -> Iterator[None]:
    """Lift Python's limit on the digits of a printed integer. It stays in force elsewhere, as it guards parsing."""
    limit = sys.get_int_max_str_digits()
    sys.set_int_max_str_digits(0)
    try:
        yield
    finally:
        sys.set_int_max_str_digits(limit)
