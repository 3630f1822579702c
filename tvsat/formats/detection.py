"""Formats told apart by content. The first line that is typical of one decides; titles may stand above it."""

import re
from collections.abc import Iterator
from itertools import chain

from tvsat.core.errors import InputError
from tvsat.formats import facets, gluing_lists, gluing_tables, layouts, tables
from tvsat.formats.entry import Entry, Line, Lines
from tvsat.formats.text import is_comment, numbered_lines

_LINES_TO_DECIDE = 200
_CHARACTERS_TO_DECIDE = 1 << 21  # of one line: more than the longest signature
_CHARACTERS_TO_TELL = 1000  # all other formats show at the start of a line
_LITERAL = re.compile(r"""\s*([^\s=,;]++\s*:?=\s*$|([^=\t]{1,200}=\s*)?[\[{(]\s*([\[\]{}("'#]|-?\d|$))""")
_REFUSED = (
    (
        re.compile(r"\s*(\w+\s*=\s*)?(PD\s*[\[:(]|X_?[\[({]\s*\d)"),
        "this is a PD code of a knot diagram, not a triangulation",
    ),
    (re.compile(r"\s*%\s*Link Projection"), "this is a link diagram; save its exterior from SnapPy as a triangulation"),
)


def read_text(chunks: Iterator[str], label: str) -> Iterator[Entry]:
    """The entries of a text in any format. Errors of the whole text are raised."""
    blank_lines, first = 0, ""
    for first in chunks:
        if first.strip():
            break
        blank_lines += first.count("\n")
    start = first.lstrip()
    if start.startswith("<"):
        from tvsat.formats.regina_files import read_regina

        return read_regina(chain([start], chunks), label, blank_lines + first[: -len(start)].count("\n"))
    lines = numbered_lines(chain([first if start else ""], chunks), blank_lines + 1)
    above: list[Line] = []
    length = 0
    for line in lines:
        if above and is_comment(above[-1][1]) and is_comment(line[1]) and len(above) > _LINES_TO_DECIDE // 2:
            above.pop()  # of a long comment only the end can be a header
        if (entries := _reader(above, line, lines, label)) is not None:
            return entries
        above.append(line)
        length += 0 if is_comment(line[1]) else len(line[1])
        if len(above) >= _LINES_TO_DECIDE or length > _CHARACTERS_TO_DECIDE:
            break
    return tables.read_unsound(above, lines, label)


def _reader(above: list[Line], line: Line, rest: Lines, label: str) -> Iterator[Entry] | None:
    """The reader that this line calls for, if it is typical of a format."""
    whole, from_here = line[1][:_CHARACTERS_TO_DECIDE], chain([line], rest)
    text = whole.lstrip()[:_CHARACTERS_TO_TELL]
    if gluing_tables.header_faces(text) and not facets.FACET_ROW.match(text):
        return gluing_tables.read_gluing_tables(from_here, label)
    if is_comment(text):
        return None
    if text.startswith("%"):
        from tvsat.formats import snappea

        if snappea.FIRST_LINE.match(text):
            return snappea.read_snappea(from_here, label)
    if gluing_lists.RECOGNIZER_ENTRY.match(text):
        opening = [] if "triangulation" in text.lower() else [(above[-1][0] if above else line[0], "triangulation")]
        return gluing_lists.read_recognizer(chain(opening, from_here), label)
    if gluing_lists.CONSTRUCTION.search(text):
        return gluing_lists.read_constructions(from_here, label)
    if facets.FACET_ROW.match(text):
        damaged = [row for row in above[-1:] if facets.is_damaged_facet(row[1])]
        return facets.read_facet_rows(chain(damaged, from_here), label)
    is_literal = _LITERAL.match(text) and not layouts.find_signature(re.split("[\"']", text, maxsplit=1)[0])
    if is_literal:
        from tvsat.formats.records import read_literals

        return read_literals(from_here, label)
    if place := layouts.find_signature(whole):
        return tables.read_signatures(above, line, place, rest, label)
    for pattern, cause in _REFUSED:
        if pattern.match(text):
            raise InputError(f"line {line[0]}: {cause}")
    return None
