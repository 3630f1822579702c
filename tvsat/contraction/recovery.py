"""From residues back to an algebraic integer, and the proof that it is the right one.

The number X is found as Y = zeta^(degree - 1) X, whose interpolation formula is the simpler.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from typing import Any

from flint import fmpq_poly, fmpz_poly, nmod_poly

from tvsat.contraction.primes import PRIME_BITS, Lanes
from tvsat.runtime.run import Run

_CACHED_DEGREE = 64


def combine(residues: Iterable[tuple[int, Sequence[int]]]) -> list[int]:
    """The integers of least size that have these remainders modulo each prime."""
    numbers: list[int] = []
    modulus = 1
    for p, remainders in residues:
        if modulus == 1:
            numbers = list(remainders)
        else:
            inverse = pow(modulus, -1, p)
            numbers = [x + modulus * ((y - x) % p * inverse % p) for x, y in zip(numbers, remainders)]
        modulus *= p
    return [x - modulus if 2 * x > modulus else x for x in numbers]


def candidate(lanes: Lanes, residues: Sequence[int], primes: int, run: Run) -> list[int] | None:
    """The coefficients of Y, from the lanes of the first primes. None if the remaining lanes contradict them."""
    degree = lanes.degree
    coefficients = combine(_interpolate(lanes, number, residues, run) for number in range(primes))
    for index in range(primes * degree, len(residues)):
        p, root = lanes.lane(index)
        if int(nmod_poly(coefficients, p)(root)) != residues[index] * pow(root, degree - 1, p) % p:
            return None
    return coefficients


def lanes_for_proof(lanes: Lanes, bounds: Sequence[float], candidate_bits: int) -> int:
    """How many lanes prove X equal to a candidate that agrees with it in them all.

    `bounds` are log2 of bounds on the conjugates of X, each standing for equally many. The difference of the two is
    zero, as its norm is a multiple of the product of the lanes' primes, yet smaller.
    """
    sums = [max(bound, candidate_bits) + 2.0 ** (0.6 - abs(bound - candidate_bits)) for bound in bounds]
    mean = sum(sums) / len(sums) + 2**-10  # log2(1 + x) < 2^0.6 x
    return int(lanes.degree * mean / PRIME_BITS) + 1


def size_in_bits(coefficients: Sequence[int]) -> int:
    """A bound on log2 of every conjugate."""
    return sum(map(abs, coefficients)).bit_length()


def polynomial(lanes: Lanes, coefficients: Sequence[int]) -> Any:
    """X as a polynomial in zeta."""
    return fmpq_poly(fmpz_poly(coefficients)).left_shift(lanes.order - lanes.degree + 1)


def _interpolate(lanes: Lanes, number: int, residues: Sequence[int], run: Run) -> tuple[int, list[int]]:
    p, first = lanes.prime(number), number * lanes.degree
    basis = _cached_basis(lanes, number) if lanes.degree <= _CACHED_DEGREE else _basis(lanes, number)
    total = nmod_poly([], p)
    for element, residue in zip(basis, residues[first : first + lanes.degree]):
        run.check()
        total += element * residue
    coefficients = list(map(int, total.coeffs()))
    return p, coefficients + [0] * (2 * lanes.degree - 1 - len(coefficients))


def _basis(lanes: Lanes, number: int) -> Iterator[Any]:
    """For each lane of a prime, the polynomial that is x^(degree - 1) at its pair of roots and zero at the others."""
    p = lanes.prime(number)
    cyclotomic = nmod_poly(fmpz_poly.cyclotomic(lanes.order), p)
    for index in range(number * lanes.degree, (number + 1) * lanes.degree):
        root = lanes.lane(index)[1]
        others = cyclotomic // nmod_poly([1, -root - pow(root, -1, p), 1], p)
        yield others * (pow(root, lanes.degree - 1, p) * pow(int(others(root)), -1, p) % p)


@lru_cache(maxsize=256)
def _cached_basis(lanes: Lanes, number: int) -> list[Any]:
    return list(_basis(lanes, number))
