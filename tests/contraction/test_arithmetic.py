"""The vector arithmetic against Python's integers, at the edge of its stated range."""

from random import Random

import numpy as np
import pytest
from numba import njit

from tvsat.contraction.kernels.native import address_of
from tvsat.contraction.kernels.vectors import dot, multiply
from tvsat.contraction.primes import lanes_of


@njit
def square_and_dot(rows, lefts, cells, table):
    """Rows 0 and 1 are the primes and reciprocals. Row 2 gets row 5 squared, and rows 3 and 4 a dot product."""
    start, width = address_of(rows), 8 * rows.shape[1]
    multiply(start + 2 * width, (start + 5 * width, start + 5 * width), (start, width))
    results = (start + 3 * width, start + 5 * width, address_of(table))
    both = results, (start + 4 * width, start + 6 * width, address_of(table))
    dot(both, address_of(lefts), address_of(cells), lefts.size, start, (start, width))


@pytest.mark.parametrize("vectors", [1, 3, 7, 8])
@pytest.mark.parametrize("signs", [(1,), (-1,), (1, -1)])
@pytest.mark.parametrize("terms", [1, 24, 25, 100])
def test_products_and_dot_products_are_exact_for_the_largest_residues(vectors, signs, terms):
    random = Random(terms)
    primes = [lanes_of(62).prime(i) for i in range(8 * vectors)]
    lefts, rights = (
        [
            [random.choice(choices) * (int(0.55 * p) - random.randrange(1 << 30)) for p in primes]
            for _ in range(terms + 1)
        ]
        for choices in ((1,), signs)
    )
    rows = np.array([primes, [1 / p for p in primes], *[primes] * 3, *lefts, *rights], float)
    positions = vectors * np.arange(5, 7 + 2 * terms, dtype=np.int32)
    square_and_dot(rows, positions[:terms], np.arange(terms, dtype=np.int32), positions[terms + 1 :])
    for lane, p in enumerate(primes):
        total = sum(left[lane] * right[lane] for left, right in zip(lefts[:terms], rights))
        for row, expected in ((2, lefts[0][lane] ** 2), (3, total + lefts[0][lane]), (4, total + lefts[1][lane])):
            assert (int(rows[row, lane]) - expected) % p == 0
            assert abs(rows[row, lane]) <= 0.55 * p


def test_the_kernel_is_made_of_vector_instructions():
    rows, one = np.ones((7, 8)), np.full(6, 5, np.int32)
    square_and_dot(rows, one, one, one)
    assert "@llvm.fma.v8f64" in square_and_dot.inspect_llvm(square_and_dot.signatures[0])
