"""Tables of signatures. The first row that holds a signature, and the header above it, fix the layout."""

import logging
import re
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import NamedTuple

from tvsat.formats.cells import SPACES, split_cells, whole_rows
from tvsat.formats.entry import Entry, Line, Lines
from tvsat.formats.lists import note_title, read_list, split_row, without_titles
from tvsat.formats.lookalikes import resembles_signature
from tvsat.formats.rows import (
    NAME_HEADINGS,
    SIGNATURE_HEADINGS,
    has_filling_columns,
    heading,
    is_tvsat_output,
    row_entry,
)
from tvsat.formats.signatures import is_signature
from tvsat.formats.text import is_comment

_NUMBER = re.compile(r"[-+]?[\d.,]*([eE][-+]?\d+)?")


class Place(NamedTuple):
    """Where a line holds a signature."""

    delimiter: str
    column: int


def find_signature(line: str) -> Place | None:
    word = split_row(line)[0]
    leads = is_signature(word) and not re.search(r"[,;|]", re.sub(r"\([^()]*\)", "", word))
    for delimiter in ("\t", ";", ",", "|", SPACES):
        cells = split_cells(line, delimiter) if delimiter in line else []
        for column, cell in enumerate(cells[:1] if leads else cells if len(cells) > 1 else []):
            if is_signature(cell) and not re.search(r"[\s,;|]", re.sub(r" *\([^()]*\)", "", cell)):
                return Place(delimiter, column) if len(cells) > 1 else Place(SPACES, 0)
            if resembles_signature(cell) and not re.search(r"[,;|]", cell):
                break  # a damaged signature: what follows is its name, whatever that looks like
    return Place(SPACES, 0) if leads else None


def read_signatures(above: Sequence[Line], first: Line, place: Place, rest: Lines, label: str) -> Iterator[Entry]:
    """A list or a table, given its first line with a signature and the lines above that."""
    above = list(whole_rows(iter(above), place.delimiter))
    if place == (SPACES, 0) and any("\t" in line for _, line in above) and not split_row(first[1])[1]:
        place = Place("\t", 0)  # the first row of a table has no name
    header = _find_header(above, place)
    cells = split_cells(first[1], place.delimiter)
    headings = [heading(cell) for cell in _header_cells(header[1], place.delimiter)] if header else []
    is_list = (
        not headings if place.delimiter == "\t" else place.delimiter == SPACES and not has_filling_columns(headings)
    )
    if is_list and place.column == 0:
        return read_list(chain(without_titles(above, label), [first], rest))
    if not header and place.delimiter in ",;" and len(cells) > 1 and all(map(is_signature, filter(None, cells))):
        return _read_every_cell(chain(above, [first], rest), place.delimiter)
    if header and not _is_known(headings):
        note_title(label, *header)
    rows = [row for row in above if (header and row[0] > header[0]) or _is_damaged_row(row[1], place)]
    column = next((headings.index(word) for word in SIGNATURE_HEADINGS if word in headings), place.column)
    if headings[place.column : place.column + 1] not in ([word] for word in NAME_HEADINGS):
        in_column = cells[column] if column < len(cells) else ""
        column = column if is_signature(in_column) or resembles_signature(in_column) else place.column
    layout = Place(place.delimiter, column)
    lines = whole_rows(chain(rows, [first], rest), place.delimiter)
    return _read_table(lines, layout, headings, _name_column(headings, cells, column), label)


def _header_cells(line: str, delimiter: str) -> list[str]:
    return split_cells(line.lstrip("# ") if delimiter in "\t " and line.startswith("# ") else line, delimiter)


def _find_header(above: Sequence[Line], place: Place) -> Line | None:
    """The last line above the data that names known columns, or else the last that spans the table."""
    spanning = []
    for row in reversed(above):
        cells = _header_cells(row[1], place.delimiter)
        if (
            len(cells) <= place.column
            or _is_damaged_row(row[1], place)
            or (len(cells) < 2 and place.delimiter != SPACES)
        ):
            continue
        headings = [heading(cell) for cell in cells]
        if _is_known(headings) and not any(map(is_signature, cells)):
            return row
        if not is_comment(row[1]) and headings[place.column] and sum(map(bool, headings)) > 1:
            spanning.append(row)
    is_list = place.column == 0 and place.delimiter in "\t "
    return spanning[0] if spanning and not is_list else None


def _is_known(headings: list[str]) -> bool:
    known = (*SIGNATURE_HEADINGS, *NAME_HEADINGS, "triangulation")
    return has_filling_columns(headings) or any(word in known or word.endswith(("sig", "ulation")) for word in headings)


def _is_damaged_row(line: str, place: Place) -> bool:
    cells = split_cells(line, place.delimiter)
    if is_comment(line) or len(cells) <= place.column:
        return False
    has_numbers = len(cells) > 1 and place.delimiter != SPACES and any(cell.isdecimal() for cell in cells)
    return resembles_signature(cells[place.column]) or (has_numbers and bool(cells[place.column]))


def _name_column(headings: list[str], cells: list[str], signature_column: int) -> int | None:
    named = [headings.index(word) for word in NAME_HEADINGS if word in headings]
    wordy = [k for k, cell in enumerate(cells) if not _NUMBER.fullmatch(cell) and not is_signature(cell)]
    return next((column for column in named + wordy if column != signature_column), None)


def _read_table(
    lines: Lines, place: Place, headings: list[str], name_column: int | None, label: str
) -> Iterator[Entry]:
    delimiter, column = place
    with_filling, repeats = has_filling_columns(headings), is_tvsat_output(headings)
    width = max(column + 1, (name_column or 0) + 1, len(headings))
    previous = None
    for number, line in lines:
        cells = split_cells(line, delimiter)
        cells += [""] * (width - len(cells))
        text, name = cells[column], "" if name_column is None else cells[name_column]
        if is_comment(line) and not repeats:
            if column and is_signature(text):
                logging.getLogger("tvsat").warning("%s, line %d: skipping a row that starts with '#'", label, number)
            continue
        if not any(cells) or (repeats and previous == (text, name)):
            continue
        previous = text, name
        if not column and not name and " " in text:
            text, name = split_row(text)
        entry = row_entry(number, text, name, dict(zip(headings, cells)) if with_filling else None)
        if entry.error is None or [heading(cell) for cell in cells] != headings:  # joined files repeat their header
            yield entry


def _read_every_cell(lines: Lines, delimiter: str) -> Iterator[Entry]:
    """Signatures with only commas or semicolons between them."""
    for number, line in lines:
        if not is_comment(line):
            for cell in re.finditer(rf"(?:\([^()]*+\)|[^{delimiter}])++", line):
                if text := cell[0].strip(' \t"'):
                    yield row_entry(number, text)
