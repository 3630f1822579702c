"""Rows cut into cells, with CSV quoting. The csv module caps a cell, and lets a stray quote swallow rows."""

import re
from collections import deque
from collections.abc import Iterator
from functools import cache
from itertools import islice

from tvsat.formats.entry import Line, Lines
from tvsat.formats.rows import unguarded

SPACES = " "  # as a delimiter: any white space
_MAX_CELLS = 20_000  # more columns than a spreadsheet has; the rest of a row stays in one cell
_MAX_LINES_IN_CELL = 50
_QUOTED = r'"((?:[^"]++|"")*+)"'


def split_cells(line: str, delimiter: str) -> list[str]:
    if '"' not in line and (delimiter in "\t;|" or "(" not in line):
        cells = line.split(None if delimiter == SPACES else delimiter, _MAX_CELLS)
    else:
        matches = islice(_cell_pattern(delimiter).finditer(line.strip() if delimiter == SPACES else line), _MAX_CELLS)
        cells = [match[2] if match[1] is None else match[1].replace('""', '"') for match in matches]
    return [unguarded(cell.strip()) for cell in cells] if "'" in line else [cell.strip() for cell in cells]


@cache
def _cell_pattern(delimiter: str) -> re.Pattern[str]:
    # People leave L(5,1) and fillings unquoted, so a comma between two numbers in brackets ends no cell.
    mark = r"\s" if delimiter == SPACES else re.escape(delimiter)
    start = r"\s++" if delimiter == SPACES else mark
    return re.compile(rf"(?:^|{start})(?: *+{_QUOTED} *?(?={mark}|$)|((?:\([-+\d., ]{{1,80}}+\)|[^{mark}])*+))")


def whole_rows(lines: Lines, delimiter: str) -> Iterator[Line]:
    """Lines, joined where a quoted cell runs over several. A quote that never closes properly joins nothing."""
    mark = re.escape(delimiter)
    opens = re.compile(rf'(?:^|{mark}) *+"(?:[^"]++|"")*+$')
    closes = re.compile(rf'(?:[^"]++|"")*+" *(?:{mark}|$)')
    ahead: deque[Line] = deque()
    while row := ahead.popleft() if ahead else next(lines, None):
        number, text = row
        while '"' in text and text.count('"') % 2 and opens.search(text):
            ahead.extend(islice(lines, _MAX_LINES_IN_CELL - len(ahead)))
            last = next((k for k, (_, line) in enumerate(ahead) if '"' in line.replace('""', "")), None)
            if last is None or not closes.match(ahead[last][1]):
                break
            text = " ".join([text, *(ahead.popleft()[1] for _ in range(last + 1))])
        yield number, text
