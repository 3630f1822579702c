"""Listing, counting and summing a model's colourings, by the engine that the user names."""

from collections.abc import Iterator

from tvsat.core.errors import InputError
from tvsat.core.value import Value
from tvsat.model import Model
from tvsat.runtime.run import Run
from tvsat.solvers.backtrack import Search
from tvsat.weights.evaluator import Evaluator


def check(engine: str, encoding: str | None) -> None:
    if engine not in ("sat", "backtrack"):
        raise InputError(f"there is no engine {engine!r}")


def colourings(model: Model, engine: str, encoding: str | None, run: Run) -> Iterator[tuple[int, ...]]:
    check(engine, encoding)
    if engine == "backtrack":
        return iter(Search(model, run))
    from tvsat.solvers import propagation
    from tvsat.solvers.channel import Channel

    channel = Channel(lambda c: propagation.search(model, "order", c), len(model.domains))
    return (colouring for batch in channel.batches(run) for colouring in batch)


def count(model: Model, engine: str, encoding: str | None, run: Run) -> int:
    return sum(1 for _ in colourings(model, engine, encoding, run))


def state_sum(model: Model, q: int, engine: str, encoding: str | None, run: Run) -> Value:
    return Evaluator(model.triangulation, model.r, q, run).sum(colourings(model, engine, encoding, run))
