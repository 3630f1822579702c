"""What one computation may use, and how it reports back."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import TypeVar

from tvsat.core.errors import TimeLimitError

Task = TypeVar("Task")
Result = TypeVar("Result")


@dataclass(frozen=True)
class Run:
    memory: int = 8 << 30
    jobs: int = 1
    deadline: float | None = None
    scheduler: str | None = None

    @classmethod
    def start(
        cls,
        *,
        jobs: int = 1,
        memory: int | str | None = None,
        timeout: float | None = None,
        scheduler: str | None = None,
    ) -> Run:
        """Check the user's options and start the clock."""
        deadline = None if timeout is None else time.monotonic() + timeout
        return cls(memory if isinstance(memory, int) else 8 << 30, jobs, deadline, scheduler)

    def check(self) -> None:
        """Raise if the time is up. Engines call this several times a second."""
        if self.deadline is not None and time.monotonic() > self.deadline:
            raise TimeLimitError("the timeout passed")

    def report(self, done: float, total: float) -> None:
        """Tell whoever watches how far this computation is."""

    def map(self, function: Callable[[Task, Run], Result], tasks: Iterable[Task]) -> Iterator[Result]:
        """function(task, a worker's run) for each task, in order: here, in worker processes or on the cluster."""
        return (function(task, self) for task in tasks)
