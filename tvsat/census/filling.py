"""Computing what a store lacks, for many triangulations and in any order."""

from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing
from itertools import chain

from tvsat.census import work
from tvsat.census.autosave import Autosave
from tvsat.census.request import Request
from tvsat.census.store import Store, stored_q
from tvsat.census.work import HOMOLOGY, Step, Task
from tvsat.core.errors import TvsatError
from tvsat.runtime.outcomes import Allowance


class Filler:
    """Keeps count of the values, one for each triangulation, r and q, that were `computed`, `reused` and `unfinished`.

    `on_failure` hears of each step that failed. Nothing of a failure is stored, so the next run tries again.
    """

    def __init__(
        self, request: Request, store: Store, limits: Allowance, on_failure: Callable[[str, Step, TvsatError], None]
    ) -> None:
        self._request, self._store, self._limits, self._on_failure = request, store, limits, on_failure
        self._leftovers: deque[Task] = deque()
        self._sizes: dict[Step, int] = {}
        self._steps_ended = 0
        self.computed = self.reused = self.unfinished = 0

    def fill(self, batches: Iterable[Sequence[str]], steps: Sequence[Step], on_progress: Callable[[int], None]) -> None:
        """Take each key through these steps. `on_progress` is given the number of steps that have ended."""
        self._steps_ended = 0
        with Autosave(self._store) as autosave:
            self._run(chain.from_iterable(self._tasks(keys, steps) for keys in batches), autosave, on_progress)
            if self._leftovers:
                self._run(self._take_leftovers(), autosave, on_progress)

    def _run(self, tasks: Iterator[Task], autosave: Autosave, on_progress: Callable[[int], None]) -> None:
        with closing(work.outcomes(self._request.method, tasks, self._limits)) as outcomes:
            for (key, steps), done, error in outcomes:
                if error is None:
                    autosave.add(done)
                    self.computed += self._end(steps[: done.steps])
                    self._leftovers += _one_by_one(key, steps[done.steps :])
                elif len(steps) > 1:
                    self._leftovers += _one_by_one(key, steps)  # only the step at fault shall fail
                else:
                    self.unfinished += self._end(steps)
                    self._on_failure(key, steps[0], error)
                on_progress(self._steps_ended)

    def _tasks(self, keys: Sequence[str], steps: Sequence[Step]) -> Iterator[Task]:
        """A triangulation's steps go together, as they share their plans, unless each needs a clock of its own."""
        levels = [step.r for step in steps if step.r is not None]
        known = self._store.roots(keys, levels[0], levels[-1], self._request.method.prove) if levels else {}
        homologies = self._store.homologies(keys) if HOMOLOGY in steps else {}
        for key in keys:
            yield from self._take_leftovers()
            missing = tuple(steps)
            if key in known or key in homologies:
                missing = tuple(self._missing(steps, known.get(key, set()), key in homologies))
            if self._limits.timeout is not None:
                yield from _one_by_one(key, missing)
            elif missing:
                yield Task(key, missing)

    def _missing(self, steps: Sequence[Step], known: set[tuple[int, int]], has_homology: bool) -> Iterator[Step]:
        for step in steps:
            lacking = Step(step.r, tuple(q for q in step.qs if (step.r, q) not in known))
            self.reused += self._size(step) - self._size(lacking)
            if lacking.qs or (step == HOMOLOGY and not has_homology):
                yield lacking
            else:
                self._steps_ended += 1

    def _take_leftovers(self) -> Iterator[Task]:
        while self._leftovers:
            yield self._leftovers.popleft()

    def _end(self, steps: Sequence[Step]) -> int:
        self._steps_ended += len(steps)
        return sum(map(self._size, steps))

    def _size(self, step: Step) -> int:
        """How many of the requested values this step gives."""
        if step not in self._sizes:
            conjugates = Counter(map(stored_q, [] if step.r is None else self._request.qs(step.r)))
            self._sizes[step] = sum(conjugates[q] for q in step.qs)
        return self._sizes[step]


def _one_by_one(key: str, steps: Sequence[Step]) -> list[Task]:
    return [Task(key, (step,)) for step in steps]
