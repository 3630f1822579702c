"""Gluing tables: Regina's `detail()`, and tables typed in papers or spreadsheets."""

import re
from collections.abc import Iterator
from functools import partial
from itertools import chain

from tvsat.core.errors import InputError, TvsatError
from tvsat.core.limits import check_tetrahedra
from tvsat.formats.assembly import Assembly, Corners
from tvsat.formats.entry import Entry, Line, Lines, at_line, attempt, quote
from tvsat.formats.text import is_comment
from tvsat.topology.triangulation import Triangulation

_LONGEST_ROW = 1000
_TRIPLE = r"(\d)[, ]*(\d)[, ]*(\d)"
_FACE = re.compile(rf"\(\s*{_TRIPLE}\s*\)|(?<!\d)(\d)(\d)(\d)(?!\d)", re.ASCII)
_CELL = re.compile(rf"[\s,;]*(?:(\d{{1,18}})\s*\(\s*{_TRIPLE}\s*\)|boundary|bdry|-+)", re.ASCII | re.IGNORECASE)
_ROW_NUMBER = re.compile(r"[\s,;]*(?:tet\w*\.?\s*|[t\u0394]\s*)?(\d{1,18})(?!\d|\s*\():?", re.IGNORECASE)
_MARKUP = re.compile(r"""\\[a-zA-Z]+|\\.|[&|*$~{}_^"'\xa0]""")  # LaTeX, column rules, quotes and lock marks
_ANY_GLUING = re.compile(rf"\d\s*\(\s*{_TRIPLE}\s*\)|^\s*\d+\s+boundary", re.ASCII)


def header_faces(line: str) -> list[Corners] | None:
    """The four faces that a header names, in the order of its columns."""
    if len(line) > _LONGEST_ROW:
        return None
    text = _MARKUP.sub(" ", line)
    faces = [tuple(int(v) for v in match if v) for match in _FACE.findall(text)]
    first = min(chain(*faces), default=0)
    expected = [[v + first for v in range(4) if v != face] for face in (3, 2, 1, 0)]
    is_header = first < 2 and sorted(map(sorted, faces)) == expected and not re.search(r"\d", _FACE.sub("", text))
    return faces if is_header else None


def read_gluing_tables(lines: Lines, label: str) -> Iterator[Entry]:
    for count, (start, faces, rows) in enumerate(_tables(lines)):
        name = f"{label}:{start}" if count else label
        yield attempt(name, start, partial(_build, faces, rows, name))


def _tables(lines: Lines) -> Iterator[tuple[int, list[Corners], list[Line]]]:
    """Each header with the gluings under it. The `Triangles:` block of `detail()` has a header and no gluings."""
    start, faces, rows = 0, list[Corners](), list[Line]()
    for number, line in lines:
        if is_comment(line) and not header_faces(line):
            continue
        text = _MARKUP.sub(" ", line.partition("#")[0].partition("%")[0][:_LONGEST_ROW])
        if header := header_faces(line):
            # A header that comes again above a row other than the first only marks a new page.
            if rows and header != faces:
                yield start, faces, rows
                rows = []
            start, faces = start if rows else number, header
        elif _ANY_GLUING.search(text):
            if rows and _row_number(text) == _row_number(rows[0][1]) and number > rows[-1][0] + 1:
                yield start, faces, rows
                start, rows = number, []
            rows.append((number, text))
            check_tetrahedra(len(rows))
    if rows:
        yield start, faces, rows


def _row_number(text: str) -> int | None:
    match = _ROW_NUMBER.match(text)
    return int(match[1]) if match else None


def _build(faces: list[Corners], rows: list[Line], name: str) -> Triangulation:
    numbers = [_row_number(text) for _, text in rows]
    assembly = Assembly(min((t for t in numbers if t is not None), default=0), min(chain(*faces)))
    seen = set()
    for line, text in rows:
        try:
            t = _glue_row(assembly, faces, text)
            if t in seen:
                raise InputError(f"tetrahedron {t} has two rows")
            seen.add(t)
        except TvsatError as error:
            raise at_line(line, error) from None
    if missing := set(range(assembly.first, assembly.first + len(rows))) - seen:
        raise InputError(f"tetrahedron {min(missing)} has no row")
    return assembly.build(name, len(rows))


def _glue_row(assembly: Assembly, faces: list[Corners], text: str) -> int:
    if not (match := _ROW_NUMBER.match(text)):
        raise InputError("the row does not start with the number of its tetrahedron")
    t, at = int(match[1]), match.end()
    for face in faces:
        if not (cell := _CELL.match(text, at)):
            found = quote(text[at:].strip()) if text[at:].strip(" \t,;") else "too few"
            raise InputError(f"a row needs four cells such as '1 (203)' or 'boundary', and this one has {found}")
        at = cell.end()
        if cell[1] is None:
            assembly.leave_unglued(t, face)
        else:
            assembly.glue_corners(t, face, int(cell[1]), tuple(map(int, cell.groups()[1:])))
    if _ANY_GLUING.search(text, at):
        raise InputError("the row has more than four gluings")
    return t
