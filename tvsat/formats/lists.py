"""Lists: the first word on a row is the signature, and the rest is a name."""

import logging
import re
from collections.abc import Iterator, Sequence

from tvsat.formats.entry import Entry, Line, Lines, quote
from tvsat.formats.lookalikes import resembles_signature
from tvsat.formats.names import is_built_in, is_name
from tvsat.formats.rows import SIGNATURE_HEADINGS, heading, row_entry, unguarded
from tvsat.formats.signatures import is_signature
from tvsat.formats.text import is_rule

# A filling may have spaces inside it, and after SnapPy's decorations and names also before it.
_FIRST_WORD = re.compile(
    r"(?:[^\s(_]*+_[^\s(]*+\s*+(?=\([-+\u2212\d\s.,]*+\))|[^\s(]*+)(?:\([^()]{0,80}+\)(?: ++(?=\([-+\d\s.,]*\)))?)*+\S*"
)
_FILLINGS = re.compile(r"(?:\([-+\d\s.,]*+\))+")
_QUOTES = "\"'\u2018\u2019\u201c\u201d"


def split_row(line: str) -> tuple[str, str]:
    """A row's signature and name."""
    word, *rest = line.split(None, 1) or [""]
    name = rest[0] if rest else ""
    if ("(" in word or name.startswith("(")) and (match := _FIRST_WORD.match(line := line.strip())):
        word, name = match[0], line[match.end() :].lstrip()
        if is_name(word) and not is_built_in(word) and (filling := _FILLINGS.match(name)):
            word, name = word + filling[0], name[filling.end() :].lstrip()
    if len(word) > 2 and word[0] in _QUOTES and word[-1] in _QUOTES:
        word = word[1:-1]
    return unguarded(word), "" if name.startswith("#") else name


def read_list(lines: Lines) -> Iterator[Entry]:
    for number, line in lines:
        word, name = split_row(line)
        if word.startswith("#") or is_rule(line) or word.lower() in (*SIGNATURE_HEADINGS, "name", "names", "manifold"):
            continue
        entry = row_entry(number, word, name, words := name.split())
        if words and all(map(is_signature, words)):
            entry = entry._replace(doubt=(number, "only a row's first signature is read, and the rest is its name"))
        yield entry


def without_titles(above: Sequence[Line], label: str) -> list[Line]:
    """Of the lines above a list's first signature, those that are rows, however bad."""
    rows: list[Line] = []
    below_header = False
    for number, line in above:
        word, name = split_row(line)
        if is_rule(line) or word.startswith("#"):
            continue
        if heading(line) in SIGNATURE_HEADINGS or heading(word) in SIGNATURE_HEADINGS:
            rows = [row for row in rows if resembles_signature(split_row(row[1])[0])]
            below_header = True
        elif below_header or resembles_signature(word) or (is_name(word) and (not name or "\t" in line)):
            rows.append((number, line))
        elif word[:1].isupper() and (name or word.endswith(":")):
            note_title(label, number, line)
        else:
            rows.append((number, line))
    return rows


def note_title(label: str, number: int, line: str) -> None:
    """Say so when a guess passes over a line, in case it was a row."""
    logging.getLogger("tvsat").warning("%s, line %d: taking %s as a title", label, number, quote(line))
