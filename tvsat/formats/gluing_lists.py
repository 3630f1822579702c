"""Lists that give each gluing once: Manifold Recognizer's, and the code that Regina's `source()` prints.

Both are read as words and numbers. The code is never run.
"""

import re
from collections.abc import Iterator
from functools import partial
from itertools import islice

from tvsat.core.errors import InputError, TvsatError
from tvsat.core.limits import check_tetrahedra
from tvsat.formats.assembly import Assembly
from tvsat.formats.entry import Entry, Lines, at_line, attempt, quote
from tvsat.topology.tetrahedron import INVERSE
from tvsat.topology.triangulation import Triangulation

RECOGNIZER_ENTRY = re.compile(r"\s*(triangulation\s+)?t\d+\s*\(\s*\d\s*,\s*\d\s*,\s*\d\s*\)\s*[-\u2013\u2212]", re.I)
CONSTRUCTION = re.compile(r"fromGluings\s*\(")
_RECOGNIZER_WORD = re.compile(r"[0-9]+|[^\W\d]+")
_CODE_WORD = re.compile(r"Triangulation\s*<?\s*\d|Perm\s*<\s*\d\s*>|-?[0-9]+|\w+|[()]")
_INTEGER = re.compile(r"-?[0-9]{1,18}")


def read_recognizer(lines: Lines, label: str) -> Iterator[Entry]:
    words = _words(lines, _RECOGNIZER_WORD)
    starts = (word for word in words if word[1].lower() == "triangulation")
    for count, (line, _) in enumerate(starts):
        name = f"{label}:{line}" if count else label
        yield attempt(name, line, partial(_recognizer, words, name))


def _recognizer(words: Lines, name: str) -> Triangulation:
    assembly = Assembly(first=1, first_vertex=1)
    for line, word in words:
        if word.lower() == "end":
            return assembly.build(name)
        entry = [word, *(word for _, word in islice(words, 9))]
        numbers = [int(word) for word in entry if _INTEGER.fullmatch(word)]
        try:
            if len(numbers) != 8 or {entry[0].lower(), entry[5].lower()} != {"t"}:
                raise InputError("the entry is not of the form t1(1,3,4) - t2(1,2,4)")
            assembly.glue_corners(numbers[0], tuple(numbers[1:4]), numbers[4], tuple(numbers[5:]))
        except TvsatError as error:
            raise at_line(line, error) from None
    raise InputError("the file ends before the word 'end'")


def read_constructions(lines: Lines, label: str) -> Iterator[Entry]:
    words = _words(lines, _CODE_WORD)
    previous, count = "", 0
    for line, word in words:
        if word == "fromGluings":
            name = f"{label}:{line}" if count else label
            dimension = previous[-1] if re.fullmatch(r"Triangulation.*\d", previous) else "3"
            yield attempt(name, line, partial(_construction, _arguments(words), dimension, name))
            count += 1
        previous = word


def _arguments(words: Lines) -> Iterator[tuple[int, int]]:
    """The integers inside a call's brackets, each with its line."""
    depth = 0
    for line, word in words:
        if word in "()":
            depth += 1 if word == "(" else -1
            if depth <= 0:
                return
        elif _INTEGER.fullmatch(word):
            yield line, int(word)
        elif not word.startswith(("Perm", "regina")):
            raise InputError(f"line {line}: {quote(word)} stands where a number belongs, and code is never run")
    raise InputError("the file ends inside fromGluings")


def _construction(arguments: Iterator[tuple[int, int]], dimension: str, name: str) -> Triangulation:
    if dimension != "3":
        raise InputError(f"the code builds a {dimension}-dimensional triangulation, not a 3-dimensional one")
    size = next(arguments, (0, 0))[1]
    check_tetrahedra(size)
    assembly = Assembly()
    while row := list(islice(arguments, 7)):
        numbers = tuple(number for _, number in row)
        try:
            if numbers[3:] not in INVERSE or numbers[1] not in range(4):
                raise InputError("a gluing needs a tetrahedron, a face, a neighbour and a permutation of 0, 1, 2, 3")
            assembly.glue(numbers[0], numbers[1], numbers[3:], numbers[2])
        except TvsatError as error:
            raise at_line(row[0][0], error) from None
    return assembly.build(name, size)


def _words(lines: Lines, pattern: re.Pattern[str]) -> Lines:
    for number, line in lines:
        for word in pattern.finditer(line.partition("#")[0].partition("//")[0]):
            yield number, word[0]
