"""Strings in the alphabet of signatures that are something else, so that a message can say what."""

import re
from collections import Counter
from math import factorial

from tvsat.topology.signature import ALPHABET

# With no unglued face, only a few characters can follow the size.
_CLOSED_START = re.compile(r"(bk|[c-zA-Z0-9+][vwzALMPQ]|-[b-d])\S{3,}")


def resembles_signature(word: str) -> bool:
    """Whether a word is more likely a damaged signature than a title or a name."""
    return bool(_CLOSED_START.fullmatch(word)) and len(word) >= min(12, ALPHABET.index(word[0]) + 2)


def lookalike(word: str) -> str | None:
    """The rest of a sentence about a word that failed to decode, if it seems to be something else."""
    digits = [ALPHABET.find(character) for character in word[:1000]]
    if len(digits) < 3 or -1 in digits or not 0 < digits[0] < 63:
        return None
    if _fits_dimension(digits, 4):
        return "is not a 3-dimensional signature, but decodes as a 4-dimensional one"
    if _fits_dimension(digits, 2):
        return "is not a 3-dimensional signature, but decodes as that of a surface"
    if _fits_knot(digits):
        return "is not a triangulation's signature, but looks like a knot signature"
    if digits[1] & 3 == 3 and digits[0] < len(digits) < 4 * digits[0] + 4:
        return "is no valid signature; if it is a second-generation one from Regina 8, give the first-generation form"
    return None


def _fits_dimension(digits: list[int], dimension: int) -> bool:
    size, facets, joins, at = digits[0], (dimension + 1) * digits[0], 0, 1
    while facets > 0 and at < len(digits):
        for action in (digits[at] & 3, digits[at] >> 2 & 3, digits[at] >> 4):
            if action == 3 or (action and facets < 2):
                return False
            facets -= 2 if action else 1
            joins += action == 2
        at += 1
    width = 2 if dimension == 4 else 1
    targets, codes = digits[at : at + joins], digits[at + joins :]
    if facets > 0 or not joins or len(codes) != width * joins or max(targets) >= size:
        return False
    numbers = codes if width == 1 else [low + 64 * high for low, high in zip(codes[::2], codes[1::2])]
    return max(numbers) < factorial(dimension + 1)


def _fits_knot(digits: list[int]) -> bool:
    """A knot signature passes each crossing twice, then gives two bits for each passage."""
    size = digits[0]
    passages = Counter(digits[1 : 1 + 2 * size])
    return passages == dict.fromkeys(range(size), 2) and len(digits) == 1 + 2 * size + 2 * ((size + 2) // 3)
