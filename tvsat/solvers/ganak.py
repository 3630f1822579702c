"""Counts from Ganak, a #SAT solver."""

from tvsat.model import Model
from tvsat.runtime.run import Run
from tvsat.solvers.choice import Choice
from tvsat.solvers.cnf import Formula
from tvsat.solvers.tally import Tally


def count(model: Model, choice: Choice, run: Run) -> int:
    """Ganak has no timeout, ignores Ctrl-C and prints to standard output, so it runs in a child process."""
    from tvsat.runtime.workers import call_in_child

    return call_in_child(_count_in_child, (model, choice), run)


def _count_in_child(task: tuple[Model, Choice], _run: Run) -> int:
    return count_here(*task, Tally())


def count_here(model: Model, choice: Choice, tally: Tally) -> int:
    """The count, in this process, which cannot be stopped meanwhile."""
    from pyganak import Counter

    counter = Counter(seed=choice.seed)
    with tally.building():
        formula = Formula(model, choice.encoding)
        counter.new_vars(formula.variables)
        for clause in formula:
            if not clause:
                return 0
            counter.add_clause(clause)
    return int(counter.count())
