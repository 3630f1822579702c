"""What JSON and Python literals can hold: signatures, records with a signature, and lists of facets."""

from collections.abc import Iterator
from functools import partial

from tvsat.core.errors import InputError
from tvsat.formats.entry import Entry, Lines, attempt
from tvsat.formats.facets import from_facets
from tvsat.formats.literals import Item, is_mapping, top_items
from tvsat.formats.rows import (
    NAME_HEADINGS,
    SIGNATURE_HEADINGS,
    has_filling_columns,
    heading,
    is_tvsat_output,
    row_entry,
)
from tvsat.formats.signatures import is_signature


def read_literals(lines: Lines, label: str) -> Iterator[Entry]:
    previous = None
    for count, top in enumerate(top_items(lines)):
        if isinstance(top, Entry):
            yield top
            continue
        fields = _fields(top)
        if is_tvsat_output(list(fields)):
            row = _text(fields["name"]), _text(fields["sig"])
            if row == previous:
                continue
            previous = row
        pending = [top]
        while pending:
            item = pending.pop()
            found = _entries(item, item is top, f"{label}:{item.line}" if count else label)
            if found is not None:
                yield from found
            elif isinstance(item.value, list):
                pending += reversed(item.value)


def _entries(item: Item, is_outermost: bool, fallback: str) -> Iterator[Entry] | None:
    """The entries of a value of a known shape, or None if they can only lie deeper."""
    if not isinstance(item.value, list):
        return iter([row_entry(item.line, _text(item), item.key)]) if is_outermost else None
    if is_mapping(item.value):
        return _from_mapping(item, fallback)
    members = item.value
    if any(map(_holds_signature, members)):
        return (row_entry(member.line, _text(member)) for member in members)
    if not members or not all(isinstance(member.value, list) and not is_mapping(member.value) for member in members):
        return None
    if any(_holds_signature(cell) for member in members for cell in member.value):
        return _from_rows(members)
    is_flat = not any(isinstance(cell.value, list) for member in members for cell in member.value)
    return _from_facets(item, item.key or fallback) if is_flat and (is_outermost or not item.key) else None


def _from_mapping(item: Item, fallback: str) -> Iterator[Entry] | None:
    fields = _fields(item)
    name = next((_text(fields[word]) for word in NAME_HEADINGS if word in fields), "")
    if "facets" in fields and isinstance(fields["facets"].value, list):
        return _from_facets(fields["facets"], name or item.key or fallback)
    titled = [
        fields[word] for word in SIGNATURE_HEADINGS if word in fields and not isinstance(fields[word].value, list)
    ]
    found = [member for member in item.value if _holds_signature(member)]
    if titled or (found and (name or has_filling_columns(list(fields)))):
        cells = [_cell(member) for member in fields.values()]
        return iter([row_entry(item.line, _text((titled or found)[0]), name or item.key, cells, list(fields))])
    if has_filling_columns(list(fields)):
        raise InputError(f"line {item.line}: fillings are read only from records that each hold one signature")
    return (row_entry(member.line, _text(member), member.key) for member in item.value) if found else None


def _from_rows(rows: list[Item]) -> Iterator[Entry]:
    """Rows such as (name, signature), in any order, perhaps below a row of headings."""
    headings = [heading(_text(cell)) for cell in rows[0].value]
    if any(map(_holds_signature, rows[0].value)) or not set(headings) & set(SIGNATURE_HEADINGS):
        headings = []
    for row in rows[bool(headings) :]:
        signature = next(filter(_holds_signature, row.value), None)
        names = [cell.value for cell in row.value if cell is not signature and isinstance(cell.value, str)]
        text = _text(signature) if signature else ""
        yield row_entry(row.line, text, names[0] if names else "", list(map(_cell, row.value)), headings)


def _from_facets(item: Item, name: str) -> Iterator[Entry]:
    facets = [(row.line, [v.value for v in row.value] if isinstance(row.value, list) else []) for row in item.value]
    yield attempt(name, item.line, partial(from_facets, facets, name))


def _fields(item: Item) -> dict[str, Item]:
    return {heading(member.key): member for member in item.value if member.key} if isinstance(item.value, list) else {}


def _holds_signature(item: Item) -> bool:
    return isinstance(item.value, str) and is_signature(item.value.strip())


def _cell(item: Item) -> str:
    return f"({_text(item)})" if isinstance(item.value, list) and len(item.value) > 1 else _text(item)


def _text(item: Item) -> str:
    """A value as a table's cell would show it. Lists go two levels deep, which is enough for fillings."""
    if not isinstance(item.value, list):
        return "" if item.value is None else str(item.value).strip()
    parts = (part for member in item.value for part in (member.value if isinstance(member.value, list) else [member]))
    return ",".join("..." if isinstance(part.value, list) else str(part.value) for part in parts)
