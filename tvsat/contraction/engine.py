"""Exact state sums and counts by contraction, and what they will cost."""

from functools import lru_cache
from math import ceil, log2
from typing import NamedTuple

from tvsat.contraction import bound, planning, recovery
from tvsat.contraction.plan import Load
from tvsat.contraction.primes import PRIME_BITS, Lanes, counting_lanes, lanes_of
from tvsat.contraction.residues import Residues
from tvsat.core.errors import DisagreementError
from tvsat.core.roots import root_order
from tvsat.core.value import Value, from_polynomial, vertex_weight
from tvsat.model import Model
from tvsat.runtime.run import Run

_USUAL_BITS = 20  # of a value, beyond its denominator


class Estimate(NamedTuple):
    """`multiply_adds` are for one lane. `width` is the most edges in one tensor."""

    multiply_adds: float
    seconds: float
    peak_bytes: int
    width: int
    slices: int
    fits: bool


def state_sum(model: Model, q: int, run: Run, prove: bool = True) -> Value:
    """The sum of the weights of the model's colourings."""
    r, triangulation = model.r, model.triangulation
    if not all(model.domains):
        return Value(r, q, [])
    lanes, denominator = lanes_of(root_order(r, q)), bound.denominator(r, 2 * triangulation.size)
    residues = _weighted(model, lanes, denominator, run, prove)
    residues.check()
    if prove:
        split = residues.plan.split
        scale = log2(denominator) + (log2(split.count) + 2**-10 if split.pinned else 0)
        bounds = [bits + scale for bits in bound.conjugate_bits(model, split.pinned, run)]
        coefficients = _proved(lanes, residues, bounds, denominator.bit_length() + _USUAL_BITS, run)
    else:
        coefficients = _confirmed(lanes, residues, denominator.bit_length() + _USUAL_BITS, run)
    unweighted = from_polynomial(r, q, recovery.polynomial(lanes, coefficients) / denominator, prove)
    return unweighted * _vertex_weights(r, q, triangulation.finite_vertex_count)


def count(model: Model, run: Run) -> int:
    """The number of the model's colourings."""
    if not all(model.domains):
        return 0
    lanes = counting_lanes()
    needed = int((sum(log2(len(domain)) for domain in model.domains) + 2) / PRIME_BITS) + 1
    residues = Residues(model, lanes, 1, True, needed, run)
    residues.check()
    residues.extend(needed)
    return recovery.combine((lanes.prime(i), [residues.values[i]]) for i in range(needed))[0]


def estimate(model: Model, run: Run) -> Estimate:
    """For `state_sum`. If the work does not fit, `peak_bytes` is past the budget."""
    if not all(model.domains):
        return Estimate(0, 0, 0, 0, 0, True)
    denominator = bound.denominator(model.r, 2 * model.triangulation.size)
    plan = _weighted(model, lanes_of(2 * model.r), denominator, run, True).plan
    slices = round(plan.slices) * plan.split.count
    seconds = plan.seconds + 1e-6 * model.r**2 + 1e-4 * model.triangulation.size  # tables, the bound and the program
    return Estimate(plan.multiply_adds, seconds, int(plan.peak_bytes), plan.width, slices, plan.program is not None)


def rough_seconds(model: Model, run: Run) -> float:
    """A far quicker guess at the time of `state_sum` on one core."""
    lanes, denominator = lanes_of(2 * model.r), bound.denominator(model.r, 2 * model.triangulation.size)
    return planning.rough_seconds(model, Load.of(_expected_lanes(model, lanes, denominator, True), lanes), run)


def _expected_lanes(model: Model, lanes: Lanes, denominator: int, prove: bool) -> float:
    bits = denominator.bit_length() + (bound.expected_bits(model) if prove else _USUAL_BITS)
    return lanes.degree * max(1, bits / PRIME_BITS)


def _weighted(model: Model, lanes: Lanes, denominator: int, run: Run, prove: bool) -> Residues:
    return Residues(model, lanes, denominator, False, _expected_lanes(model, lanes, denominator, prove), run)


def _proved(lanes: Lanes, residues: Residues, bounds: list[float], bits: int, run: Run) -> list[int]:
    """Guess that the answer has this many bits, and guess again until a candidate is proved."""
    degree = lanes.degree
    while True:
        count = max(recovery.lanes_for_proof(lanes, bounds, bits), degree * ceil(bits / PRIME_BITS))
        residues.extend(count)
        coefficients = recovery.candidate(lanes, residues.values[:count], count // degree, run)
        if coefficients is not None:
            size = recovery.size_in_bits(coefficients)
            if recovery.lanes_for_proof(lanes, bounds, size) <= count:
                return coefficients
        # No coefficient can be this large, so only faulty arithmetic gets here.
        if bits > max(bounds) + 2 * degree * log2(4 * lanes.order) + PRIME_BITS:
            raise DisagreementError("the residues of this contraction fit no number within its proved bound")
        bits = max(ceil((count // degree + 1) * PRIME_BITS) - 4, min(2 * bits, ceil(max(bounds)) + _USUAL_BITS))


def _confirmed(lanes: Lanes, residues: Residues, bits: int, run: Run) -> list[int]:
    """Add primes until spare lanes agree with the candidate, which a wrong one does once in 2^47 times."""
    primes = ceil(bits / PRIME_BITS)
    while True:
        residues.extend(primes * lanes.degree + 1)
        primes = (len(residues.values) - 1) // lanes.degree
        if (coefficients := recovery.candidate(lanes, residues.values, primes, run)) is not None:
            return coefficients
        primes += 1 + primes // 2


@lru_cache(maxsize=256)
def _vertex_weights(r: int, q: int, vertices: int) -> Value:
    return vertex_weight(r, q) ** vertices
