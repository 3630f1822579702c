"""The identities that turn an invariant into as few and as small state sums as they can."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple

from flint import fmpq_poly

from tvsat.core.value import Value, conjugate, from_polynomial, vertex_weight
from tvsat.model import Model
from tvsat.topology.classes import split_class
from tvsat.topology.pieces import Decomposition
from tvsat.topology.triangulation import Triangulation


class Recipe(NamedTuple):
    """A value as factors[q % 2] * TV(S3)^spheres * the product of state_sum(model)^copies over `sums`.

    At odd r the models have integer colours only, so one state sum serves both parities of q.
    """

    sums: list[tuple[Model, int]]
    factors: tuple[int, int]
    spheres: int = 0


def model_of_piece(triangulation: Triangulation, r: int) -> Model:
    """One cocycle in each class is enough, and at odd r the zero cocycle alone."""
    return Model.on_cocycle(triangulation, r, 0) if r % 2 else Model.one_cocycle_per_class(triangulation, r)


def for_manifold(decomposition: Decomposition, r: int) -> Recipe:
    """TV itself, from one state sum for each distinct piece."""
    sums = []
    even = odd = 1
    for piece in decomposition.pieces:
        triangulation, copies = piece.triangulation, piece.copies
        per_class = 1 << len(triangulation.cohomology.forest)
        sums.append((model_of_piece(triangulation, r), copies))
        if r % 2:
            even *= (per_class << triangulation.cohomology.rank) ** copies
            odd *= (per_class * piece.signed_classes) ** copies
        else:
            odd *= per_class**copies
    return Recipe(sums, (even, odd), decomposition.spheres)


def for_class(triangulation: Triangulation, r: int, number: int) -> Recipe:
    """TV at one cohomology class, from one of its cocycles, and at odd r from the zero cocycle."""
    cohomology = triangulation.cohomology
    per_class = 1 << len(cohomology.forest)
    if r % 2:
        sign = -1 if cohomology.euler_characteristic(cohomology.cocycle(number)) % 2 else 1
        return Recipe(for_integer_colours(triangulation, r, None).sums, (per_class, sign * per_class))
    sums = [
        (Model.on_cocycle(component, r, component.cohomology.cocycle(share)), 1)
        for component, share in split_class(triangulation, number)
    ]
    return Recipe(sums, (per_class, per_class))


def for_integer_colours(triangulation: Triangulation, r: int, number: int | None) -> Recipe:
    """The sum over the integer colourings. They all lie in class 0."""
    if number is not None and triangulation.cohomology.cocycle(number):
        return Recipe([], (0, 0))
    return Recipe([(Model.on_cocycle(component, r, 0), 1) for component in triangulation.components()], (1, 1))


def evaluate(recipe: Recipe, r: int, qs: Sequence[int], state_sum: Callable[[Model, int], Value]) -> dict[int, Value]:
    """The value at each q, from one state sum for each model. No sum is needed where the factor is zero."""
    first = next((q for q in qs if recipe.factors[q % 2]), None)
    if first is None:
        return {q: Value(r, q, []) for q in qs}
    product = sphere_power(r, first, recipe.spheres) if recipe.spheres or not recipe.sums else None
    for model, copies in recipe.sums:
        value = state_sum(model, first)
        value = value if copies == 1 else value**copies
        product = value if product is None else product * value
    assert product is not None
    values = {}
    for q in qs:
        value, factor = product if q == first else conjugate(product, q), recipe.factors[q % 2]
        values[q] = value if factor == 1 else value * factor
    return values


@lru_cache(maxsize=64)
def sphere_power(r: int, q: int, exponent: int) -> Value:
    """TV(S3)^exponent."""
    if exponent >= 0:
        return vertex_weight(r, q) ** exponent
    # 1 / TV(S3) is the sum of k (k - r) zeta^2k over 0 <= k < r, which spares a slow inversion at large r.
    inverse = fmpq_poly([c for k in range(r) for c in (k * (k - r), 0)])
    return from_polynomial(r, q, inverse) ** -exponent
