"""JSON, Python and GAP literals, parsed with no recursion and no evaluation. Long lists are streamed."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from tvsat.core.errors import InputError, LimitError, TvsatError
from tvsat.core.limits import MAX_NESTING, check_tetrahedra
from tvsat.formats.entry import Entry, Lines, at_line, quote

_MAX_VALUES = 2_000_000  # held at one time: four times what the largest list of facets needs
_TOKEN = re.compile(r""""(?:[^"\\]++|\\.)*+"|'(?:[^'\\]++|\\.)*+'|#.*|//.*|:=|[^\s,;\[\]{}():="'#]++|[^\s,;]""")
_INTEGER = re.compile(r"-?[0-9]{1,18}")
_CLOSERS = {"[": "]", "(": ")", "{": "}"}


class Item(NamedTuple):
    """A value, with its line and its key: what stood before `:` or `=`."""

    line: int
    key: str
    value: Any  # an int, a str, None, or a list of items


@dataclass
class _Group:
    line: int = 0
    key: str = ""
    closer: str = ""
    items: list[Item] = field(default_factory=list)
    next_key: str = ""
    streams: bool = False


def is_mapping(value: Any) -> bool:
    return isinstance(value, list) and any(item.key for item in value)


def top_items(lines: Lines) -> Iterator[Item | Entry]:
    """The outermost values. An outermost list of strings or mappings gives its members instead, one at a time.

    A damaged record of JSON lines gives an entry with its error, and reading goes on at the next record.
    """
    stack = [_Group()]
    held = number = opened = 0  # `opened` is the line before this one, if it began a record
    has_records = is_skipping = False
    for number, line in lines:
        starts_record = line.startswith('{"')
        if not line.strip() or (is_skipping and not starts_record):
            continue
        if starts_record and opened and len(stack) > 1 and (has_records or not _awaits_value(stack)):
            yield _damaged(opened, InputError("the record is cut short"), stack)
        opened, is_skipping = number if starts_record and len(stack) == 1 else 0, False
        try:
            for token in _TOKEN.finditer(line):
                _shift(stack, number, token[0])
                held += 1
                if held > _MAX_VALUES:
                    raise LimitError(f"one value has more parts than the limit of {_MAX_VALUES:,}")
                if len(stack) <= 2 and (ready := _take_ready(stack[-1])):
                    held = 0
                    yield from ready
        except TvsatError as error:
            if not opened or isinstance(error, LimitError):
                raise at_line(number, error) from None
            is_skipping = True
            yield _damaged(number, error, stack)
        has_records = has_records or (bool(opened) and len(stack) == 1)
    if len(stack) > 1:
        yield from stack[1].items if stack[1].streams else ()
        raise InputError(f"line {number}: the file ends before the bracket of line {stack[-1].line} is closed")
    yield from stack[0].items


def _awaits_value(stack: list[_Group]) -> bool:
    return bool(stack[-1].next_key) or stack[-1].closer != "}"


def _damaged(line: int, error: TvsatError, stack: list[_Group]) -> Entry:
    """Drops what is open."""
    del stack[1:]
    stack[0].next_key = ""
    return Entry(f"line {line}", None, None, at_line(line, error))


def _take_ready(group: _Group) -> list[Item]:
    """The finished items that need not wait. A last word waits, as it may turn out to be a key."""
    if not group.items or not (group.streams or not group.closer):
        return []
    count = len(group.items) - (not isinstance(group.items[-1].value, list))
    ready, group.items = group.items[:count], group.items[count:]
    return ready


def _shift(stack: list[_Group], line: int, token: str) -> None:
    group = stack[-1]
    if token in _CLOSERS:
        if len(stack) > MAX_NESTING:
            raise LimitError(f"brackets are nested past the limit of {MAX_NESTING:,} levels")
        stack.append(_Group(line, group.next_key, _CLOSERS[token]))
    elif token in ("]", ")", "}"):
        if token != group.closer:
            raise InputError(f"the bracket {token!r} matches none")
        stack.pop()
        if group.streams:
            stack[-1].items += group.items
        else:
            _add(stack, Item(group.line, group.key, group.items))
    elif token in (":", "=", ":="):
        if not group.items or isinstance(group.items[-1].value, list) or group.items[-1].key:
            raise InputError(f"{token!r} follows no name")
        group.next_key = str(group.items.pop().value) or " "
        return
    elif token.startswith(("#", "//")):
        return
    else:
        _add(stack, Item(line, group.next_key, _scalar(token)))
    group.next_key = ""


def _add(stack: list[_Group], item: Item) -> None:
    group = stack[-1]
    if len(stack) == 2 and not group.items and group.closer != "}":
        group.streams = group.streams or isinstance(item.value, str) or is_mapping(item.value)
    group.items.append(item)
    if isinstance(item.value, list) and len(item.value) == 4 and all(isinstance(v.value, int) for v in item.value):
        check_tetrahedra(len(group.items))


def _scalar(token: str) -> int | str | None:
    if token[0] not in "\"'":
        return int(token) if _INTEGER.fullmatch(token) else None if token in ("null", "None") else token
    if len(token) == 1:
        raise InputError("a quote is not closed")
    if "\\" not in token or token[0] == "'":
        return token[1:-1].replace("\\'", "'")
    try:
        return str(json.loads(token, strict=False)).encode(errors="replace").decode()  # no lone surrogates
    except ValueError:
        raise InputError(f"the string {quote(token)} has a bad escape") from None
