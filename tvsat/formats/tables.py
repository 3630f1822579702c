"""Tables of signatures, with names and fillings in other columns."""

import logging
import re
from collections.abc import Iterator, Sequence
from itertools import chain

from tvsat.core.errors import InputError
from tvsat.formats import layouts
from tvsat.formats.cells import SPACES, split_cells, whole_rows
from tvsat.formats.entry import Entry, Line, Lines
from tvsat.formats.layouts import Place
from tvsat.formats.lists import note_title, read_list, split_row, without_titles
from tvsat.formats.lookalikes import resembles_signature
from tvsat.formats.names import is_name
from tvsat.formats.rows import NAME_HEADINGS, has_filling_columns, heading, is_tvsat_output, row_entry
from tvsat.formats.signatures import is_signature
from tvsat.formats.text import is_comment, is_rule

_log = logging.getLogger("tvsat")


def read_signatures(above: Sequence[Line], first: Line, place: Place, rest: Lines, label: str) -> Iterator[Entry]:
    """A list or a table, given its first line with a signature and the lines above that."""
    if place == layouts.FIRST_WORD and not split_row(first[1])[1] and any("\t" in line for _, line in above):
        place = Place("\t", 0)  # the first row of a table has no name
    delimiter = place.delimiter
    above = list(whole_rows(iter(above), delimiter))
    header = layouts.find_header(above, place)
    headings = layouts.headings_of(header[1], delimiter) if header else []
    cells = split_cells(first[1], delimiter)
    is_list = (place == ("\t", 0) and not header) or (place == layouts.FIRST_WORD and not has_filling_columns(headings))
    if is_list:
        return read_list(chain(without_titles(above, label), [first], rest))
    if not header and delimiter in ",;" and all(map(is_signature, filter(None, cells))):
        return _read_every_cell(chain(above, [first], rest), delimiter)
    if header and not layouts.is_known(headings):
        note_title(label, *header)
    rows = [row for row in above if _is_row(row, header, place)]
    titled = layouts.signature_column(headings)
    if titled is not None and delimiter != SPACES:  # a name can be a signature too, so the header has the last word
        place = Place(delimiter, titled)
    return _read_table(chain(rows, [first], rest), place, headings, cells, label)


def _is_row(line: Line, header: Line | None, place: Place) -> bool:
    """Whether a line above the first signature is a bad row, rather than a title."""
    cell = place.cell(line[1])
    return resembles_signature(cell) or (line[0] > header[0] if header else bool(cell and place.delimiter in line[1]))


def read_unsound(above: Sequence[Line], rest: Lines, label: str) -> Iterator[Entry]:
    """A text with no signature near its start. A header still tells which cells to report on."""
    for index, (_, line) in enumerate(above):
        for delimiter in "\t;,":
            headings = layouts.headings_of(line, delimiter) if delimiter in line and not is_comment(line) else []
            column = layouts.signature_column(headings)
            if column is None and headings:
                column = _column_of_names(headings, above[index + 1 :], delimiter)
            if column is not None:
                return _read_table(chain(above[index + 1 :], rest), Place(delimiter, column), headings, [], label)
    return read_list(chain(above, rest))


def _column_of_names(headings: list[str], rows: Sequence[Line], delimiter: str) -> int | None:
    places = (Place(delimiter, headings.index(word)) for word in NAME_HEADINGS if word in headings)
    return next((place.column for place in places if any(is_name(place.cell(line)) for _, line in rows[:3])), None)


def _read_table(lines: Lines, place: Place, headings: list[str], sample: list[str], label: str) -> Iterator[Entry]:
    delimiter, column = place
    name_column = layouts.name_column(headings, sample, column)
    with_filling, repeats = has_filling_columns(headings), is_tvsat_output(headings)
    width = max(column + 1, (name_column or 0) + 1, len(headings))
    previous = None
    for number, line in whole_rows(lines, delimiter):
        cells = split_cells(line, delimiter)
        cells += [""] * (width - len(cells))
        text, name = cells[column], "" if name_column is None else cells[name_column]
        if is_comment(line) and not repeats:
            if column and is_signature(text):
                _log.warning("%s, line %d: skipping a row that starts with '#'", label, number)
            continue
        if is_rule(line) or (not text and _is_caption(cells)) or (repeats and previous == (text, name)):
            continue
        previous = text, name
        if not column and not name and " " in text:
            text, name = split_row(text)
        if with_filling and any(cells[width:]):
            cause = "the row has more cells than the header, so its filling is in doubt"
            yield Entry(name or text, text, None, InputError(f"line {number}: {cause}"))
            continue
        entry = row_entry(number, text, name, cells, headings)
        if entry.error is None or [heading(cell) for cell in cells] != headings:  # joined files repeat their header
            yield entry


def _is_caption(cells: list[str]) -> bool:
    """Whether a row with no signature gives units or totals, rather than a manifold."""
    words = [cell for cell in cells if cell]
    return all(word[0] in "([" for word in words) or heading(words[0]) in ("total", "totals", "sum", "mean", "average")


def _read_every_cell(lines: Lines, delimiter: str) -> Iterator[Entry]:
    """Signatures with only commas or semicolons between them."""
    for number, line in lines:
        if not is_comment(line):
            for cell in re.finditer(rf"(?:\([^()]*+\)|[^{delimiter}])++", line):
                if text := cell[0].strip(' \t"'):
                    yield row_entry(number, text)
