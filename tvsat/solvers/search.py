"""One search of one model, in this process, by the chosen solver."""

from collections.abc import Callable, Generator
from contextlib import closing
from functools import partial

from tvsat.model import Model
from tvsat.runtime.run import Run
from tvsat.solvers.backtrack import Search
from tvsat.solvers.channel import Channel, Colouring
from tvsat.solvers.choice import Choice
from tvsat.solvers.tally import Tally

# Propagation alone learns nothing from dead ends and repeats its assumptions at each node, which slows large models.
MOST_EDGES_BY_PROPAGATION = 40


def batches(model: Model, choice: Choice, run: Run, tally: Tally) -> Generator[list[Colouring], None, None]:
    """Each colouring once, or an error. Close the generator to stop the solver at once."""
    if choice.family == "backtrack":
        search = Search(model, run)
        yield from ([colouring] for colouring in search)
        tally.add_nodes(search.nodes)
    else:
        yield from Channel(_solver(model, choice), len(model.domains), tally).batches(run)


def count(model: Model, choice: Choice, run: Run, tally: Tally) -> int:
    with closing(batches(model, choice, run, tally)) as found:
        return sum(map(len, found))


def _solver(model: Model, choice: Choice) -> Callable[[Channel], None]:
    if choice.family == "cpsat":
        from tvsat.solvers import cpsat

        return partial(cpsat.search, model, choice.encoding, choice.seed)
    from tvsat.solvers import blocking, propagation

    if not choice.solver and len(model.domains) <= MOST_EDGES_BY_PROPAGATION:
        return partial(propagation.search, model, choice.encoding)
    return partial(blocking.search, model, choice.encoding, choice.solver or "minisat22")
