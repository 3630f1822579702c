from math import gcd

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tvsat import BalancedLoop, InputError, LimitError

COPRIME = [(i, j) for j in range(12) for i in range(j + 1) if gcd(i, j) == 1]
LOOPS = [BalancedLoop(*row) for i, j in COPRIME for x, y in ((i, j), (j, i)) for row in ((x, y, x + y), (x + y, x, y))]
LOOPS += [BalancedLoop(loop.bc, loop.ac, loop.ab) for loop in LOOPS]


@pytest.mark.parametrize(("i", "j"), COPRIME)
def test_the_six_cases_of_the_paper(i, j):
    cases = {
        (i, j, i + j): [(i, j - i, j), (i, i + j, 2 * i + j)],
        (i + j, i, j): [(i + j, 2 * i + j, i), (i + j, j, i + 2 * j)],
        (j, i + j, i): [(j, i + 2 * j, i + j), (j, i, j - i)],
    }
    for row, images in cases.items():
        assert [BalancedLoop(*row).braid([letter]).row for letter in (1, -1)] == images


def test_the_relations_of_the_braid_group():
    for loop in LOOPS:
        assert loop.braid([1, 2, 1]) == loop.braid([2, 1, 2])
        assert loop.braid([1, -1]) == loop.braid([2, -2]) == loop.braid([1, 2] * 3) == loop


def artin(word, letter):
    """Artin's action on the free group with generators 1, 2, 3, followed by cyclic reduction."""
    k = abs(letter)
    images = {k: [k, k + 1, -k], k + 1: [k]} if letter > 0 else {k: [k + 1], k + 1: [-k - 1, k, k + 1]}
    reduced = []
    for x in word:
        image = images.get(abs(x), [abs(x)])
        for y in image if x > 0 else [-y for y in reversed(image)]:
            reduced = reduced[:-1] if reduced[-1:] == [-y] else [*reduced, y]
    while reduced[0] == -reduced[-1]:
        reduced = reduced[1:-1]
    return reduced


@given(st.lists(st.sampled_from([1, -1, 2, -2]), min_size=4, max_size=10))
def test_the_action_is_artins(braid):
    word = [1, 2]
    for letter in braid:
        word = artin(word, letter)
    # The generators cross ad, bd and cd, which are opposite bc, ac and ab.
    bc, ac, ab = (sum(abs(x) == k for x in word) for k in (1, 2, 3))
    assert BalancedLoop(0, 1, 1).braid(braid).row == (ab, bc, ac)


def test_every_balanced_loop_is_reached_from_one():
    for loop in LOOPS:
        assert BalancedLoop(0, 1, 1).braid(loop.word()) == loop


@pytest.mark.parametrize("row", [(0, 0, 0), (2, 2, 4), (1, 1, 1), (-1, 1, 2), (-1, 0, -1), (1.0, 1, 2)])
def test_other_symbols_are_refused(row):
    with pytest.raises(InputError):
        BalancedLoop(*row)


@pytest.mark.parametrize("word", [[0], [3], ["1"], 1])
def test_bad_braids(word):
    with pytest.raises(InputError):
        BalancedLoop(0, 1, 1).braid(word)


def test_an_endless_word_is_refused():
    with pytest.raises(LimitError):
        BalancedLoop(1, 10**12, 10**12 + 1).word()
