"""Listing, counting and summing a model's colourings, by the solver that the user names."""

import os
import threading
from array import array
from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from functools import partial
from itertools import chain, islice
from typing import Any, TypeVar

from tvsat.core.errors import InputError
from tvsat.core.roots import check_root, cyclotomic, root_order
from tvsat.core.value import Value
from tvsat.model import Model
from tvsat.runtime.run import Run
from tvsat.solvers import cnf, ganak, search
from tvsat.solvers.backtrack import degree_order
from tvsat.solvers.channel import Colouring
from tvsat.solvers.choice import Choice, check, choose
from tvsat.solvers.cubes import Cube, cubes, may_exceed
from tvsat.solvers.tally import Tally
from tvsat.weights.evaluator import Evaluator
from tvsat.weights.order import edge_order

__all__ = ["check", "colourings", "count", "count_with", "state_sum"]

Result = TypeVar("Result")

CUBE_SECONDS = 0.5
SECONDS_PER_NODE = {"sat": 4e-6, "backtrack": 4e-6, "cpsat": 2e-5}
MOST_COLOURS_SENT = 1 << 22

_summing = threading.local()  # the evaluator of the sum whose cubes this thread is working on


def colourings(model: Model, engine: str, encoding: str | None, run: Run) -> Generator[Colouring, None, None]:
    """Each colouring once, in an order that does not depend on the number of cores. If cut short, it raises."""
    return _listing(model, _lister(model, engine, encoding, run), run)


def count(model: Model, engine: str, encoding: str | None, run: Run) -> int:
    return count_with(model, choose(model, engine, encoding, run.memory), run, Tally())


def count_with(model: Model, choice: Choice, run: Run, tally: Tally) -> int:
    """The count, with the work that was done in this process added to the tally."""
    if choice.family == "ganak":
        return ganak.count(model, choice, run)
    return sum(_each(partial(_count, choice, tally), _cubes(model, choice, run), run))


def state_sum(model: Model, q: int, engine: str, encoding: str | None, run: Run) -> Value:
    """The sum of the whole weights of the model's colourings, finite vertices included."""
    check_root(model.r, q)
    choice = _lister(model, engine, encoding, run)
    weighing_seconds = 1e-7 * cyclotomic(root_order(model.r, q)).degree() ** 2
    parts = _cubes(model, choice, run, weighing_seconds)
    try:
        return sum(_each(partial(_sum, choice, q, os.urandom(16)), parts, run), Value(model.r, q, []))
    finally:
        vars(_summing).clear()


def _lister(model: Model, engine: str, encoding: str | None, run: Run) -> Choice:
    if engine == "ganak":
        raise InputError("the engine ganak only counts: it can neither list colourings nor sum their weights")
    return choose(model, engine, encoding, run.memory)


def _cubes(model: Model, choice: Choice, run: Run, weighing_seconds: float = 0) -> Iterator[Cube]:
    nodes = CUBE_SECONDS / (SECONDS_PER_NODE[choice.family] + weighing_seconds)
    if not may_exceed(model, nodes):
        return iter([Cube(model, 1)])
    if choice.family == "sat" and not weighing_seconds:  # each cube must be worth loading its clauses
        nodes = max(nodes, 2 * cnf.size(model, choice.encoding)[0])
    order = degree_order(model) if choice.family == "backtrack" else edge_order(model.triangulation)
    return cubes(model, order, nodes, run)


def _each(work: Callable[[Model, Run], Result], parts: Iterator[Cube], run: Run) -> Iterator[Result]:
    """The result of each cube, in order. A model that is one cube stays in this process."""
    ahead = list(islice(parts, 2))
    if len(ahead) == 1:
        yield work(ahead[0].model, run)
        return
    done = 0.0
    run.report(done, 1)
    for share, result in run.map(partial(_with_share, work), chain(ahead, parts)):
        done += share
        run.report(min(done, 1), 1)
        yield result


def _with_share(work: Callable[[Model, Run], Result], cube: Cube, run: Run) -> tuple[float, Result]:
    return cube.share, work(cube.model, run)


def _count(choice: Choice, tally: Tally, model: Model, run: Run) -> int:
    return search.count(model, choice, run, tally)


def _sum(choice: Choice, q: int, token: bytes, model: Model, run: Run) -> Value:
    """Cubes with the same token are parts of one sum, and share an evaluator's memos."""
    if getattr(_summing, "token", None) != token:
        _summing.evaluator, _summing.token = Evaluator(model.triangulation, model.r, q, run), token
    _summing.evaluator.run = run
    with closing(search.batches(model, choice, run, Tally())) as found:
        return _summing.evaluator.sum(chain.from_iterable(found))


def _listing(model: Model, choice: Choice, run: Run) -> Generator[Colouring, None, None]:
    done = 0.0
    with closing(_packed_cubes(choice, _cubes(model, choice, run), run)) as parts:
        for cube, packed in parts:
            with closing(_unpacked(cube.model, packed, choice, run)) as found:
                for colouring in chain.from_iterable(found):
                    run.check()
                    yield colouring
            done += cube.share
            run.report(min(done, 1), 1)


def _packed_cubes(choice: Choice, parts: Iterator[Cube], run: Run) -> Generator[tuple[Cube, Any], None, None]:
    """Workers take all but the first cube, so that a reader who wants a few colourings waits for none of them."""
    yield next(parts), None
    for cube in parts:
        if run.jobs == 1 and run.scheduler is None:
            yield cube, None
        else:
            yield from run.map(partial(_pack, choice), chain([cube], parts))


def _pack(choice: Choice, cube: Cube, run: Run) -> tuple[Cube, Any]:
    """A cube with its colours in one array, or with None if they prove too many to send."""
    packed = array("H")
    with closing(search.batches(cube.model, choice, run, Tally())) as found:
        for batch in found:
            packed.extend(chain.from_iterable(batch))
            if len(packed) > MOST_COLOURS_SENT:
                return cube, None
    return cube, packed


def _unpacked(model: Model, packed: Any, choice: Choice, run: Run) -> Generator[Any, None, None]:
    if packed is None:
        yield from search.batches(model, choice, run, Tally())
    else:
        yield zip(*[iter(packed)] * len(model.domains))
