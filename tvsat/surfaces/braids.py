"""Balanced loops in the disc with punctures a, b, c, and the action of the braid group on them."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from math import gcd

from tvsat.core.errors import InputError, LimitError
from tvsat.core.roots import whole_number

MAX_WORD_CROSSINGS = 1_000_000
GENERATORS = (1, -1, 2, -2)

Row = tuple[int, int, int]


@dataclass(frozen=True)
class BalancedLoop:
    """A loop with two vertices of a tetrahedron on each side, by its crossings with the edges ab, bc and ac.

    It crosses opposite edges equally often, so these three numbers are both rows of its intersection symbol. They are
    i, j and i + j in some order, with i and j coprime.
    """

    ab: int
    bc: int
    ac: int

    def __post_init__(self) -> None:
        for edge in ("ab", "bc", "ac"):
            object.__setattr__(self, edge, whole_number(getattr(self, edge), "a number of crossings"))
        i, j, most = sorted(self.row)
        if i < 0 or i + j != most or gcd(i, j) != 1:
            raise InputError("a balanced loop crosses the edges i, j and i + j times, with i, j >= 0 and coprime")

    @property
    def row(self) -> Row:
        return self.ab, self.bc, self.ac

    def braid(self, word: Iterable[int]) -> BalancedLoop:
        """The image under a braid, first letter first: 1 exchanges a and b, 2 b and c, and -1 and -2 undo them."""
        if not isinstance(word, Iterable):
            raise InputError(f"a braid is a list of generators, such as [1, -2], not {word!r}")
        row = self.row
        for letter in word:
            if whole_number(letter, "a braid generator") not in GENERATORS:
                raise InputError(f"the braid generators are 1, 2, -1 and -2, not {letter}")
            row = _exchange(row, letter)
        return BalancedLoop(*row)

    def word(self) -> list[int]:
        """A braid that takes BalancedLoop(0, 1, 1), the loop round a and b, to this one: Euclid's algorithm."""
        if max(self.row) > MAX_WORD_CROSSINGS:
            raise LimitError(f"braid words are found for loops that cross an edge up to {MAX_WORD_CROSSINGS:,} times")
        row, undo = self.row, []
        while row != (0, 1, 1):
            images = {_exchange(row, letter): letter for letter in GENERATORS}
            _, row, letter = min((sum(image), image, letter) for image, letter in images.items() if image != row)
            undo.append(-letter)
        return undo[::-1]


def _exchange(row: Row, letter: int) -> Row:
    """An exchange keeps its own edge, moves a second onto the third, and replaces the third by the other diagonal."""
    ab, bc, ac = row
    if letter == 1:
        return ab, 2 * max(ab, bc) - ac, bc
    if letter == -1:
        return ab, ac, 2 * max(ab, ac) - bc
    if letter == 2:
        return ac, bc, 2 * max(bc, ac) - ab
    return 2 * max(ab, bc) - ac, bc, ab
