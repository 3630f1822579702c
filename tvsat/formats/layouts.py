"""The layout of a list or table of signatures, from its first row that holds one and the lines above that."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from tvsat.formats.cells import SPACES, split_cells
from tvsat.formats.entry import Line
from tvsat.formats.lists import split_row
from tvsat.formats.lookalikes import resembles_signature
from tvsat.formats.rows import NAME_HEADINGS, SIGNATURE_HEADINGS, has_filling_columns, heading
from tvsat.formats.signatures import is_signature
from tvsat.formats.text import is_comment

_BRACKETS = re.compile(r" ?\([^()]*+\)")


class Place(NamedTuple):
    """Where a line holds a signature."""

    delimiter: str
    column: int

    def cell(self, line: str) -> str:
        return "".join(split_cells(line, self.delimiter)[self.column : self.column + 1])


FIRST_WORD = Place(SPACES, 0)


def find_signature(line: str) -> Place | None:
    word = split_row(line)[0]
    leads = _is_one_signature(word)
    for delimiter in ("\t", ";", ",", "|", SPACES):
        cells = split_cells(line, delimiter)
        if len(cells) < 2:
            continue
        for column, cell in enumerate(cells[:1] if leads else cells):
            if _is_one_signature(cell):
                return Place(delimiter, column)
            if resembles_signature(cell) and not re.search(r"[,;|]", cell):
                break  # a damaged signature: what follows is its name, whatever that looks like
    return FIRST_WORD if leads else None


def _is_one_signature(text: str) -> bool:
    return is_signature(text) and not re.search(r"[\s,;|]", _BRACKETS.sub("", text))


def headings_of(line: str, delimiter: str) -> list[str]:
    is_commented = delimiter in "\t " and line.startswith("#") and line[1:2] != delimiter.strip(" ")
    return [heading(cell) for cell in split_cells(line.lstrip("# ") if is_commented else line, delimiter)]


def find_header(above: Sequence[Line], place: Place) -> Line | None:
    """The last line above the data that names known columns, or else the last that spans the table."""
    spanning = []
    for row in reversed(above):
        headings = headings_of(row[1], place.delimiter)
        if len(headings) <= max(place.column, 1) or resembles_signature(place.cell(row[1])):
            continue
        if is_known(headings) and not any(map(is_signature, split_cells(row[1], place.delimiter))):
            return row
        is_text = headings[place.column] and sum(map(bool, headings)) > 1 and not any(map(str.isdecimal, headings))
        if is_text and not is_comment(row[1]):
            spanning.append(row)
    is_list = place.column == 0 and place.delimiter in "\t "
    return spanning[0] if spanning and not is_list else None


def is_known(headings: list[str]) -> bool:
    known = (*SIGNATURE_HEADINGS, *NAME_HEADINGS)
    return has_filling_columns(headings) or any(word in known or word.endswith(("sig", "ulation")) for word in headings)


def signature_column(headings: list[str]) -> int | None:
    return next((headings.index(word) for word in SIGNATURE_HEADINGS if word in headings), None)


def name_column(headings: list[str], cells: list[str], taken: int) -> int | None:
    """The column with a name's heading. Under no header or a foreign one, the first that holds words."""
    named = [headings.index(word) for word in NAME_HEADINGS if word in headings]
    named += [column for column, word in enumerate(headings) if word.endswith("name")]
    wordy = [k for k, cell in enumerate(cells) if re.search(r"[^\W\deE]", cell) and not is_signature(cell)]
    if signature_column(headings) is not None:
        wordy = [column for column in wordy if column < taken]
    return next((column for column in named + wordy if column != taken), None)
