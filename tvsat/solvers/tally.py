"""What a search did, for comparing solvers."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass


@dataclass
class Tally:
    """The CPU seconds spent on telling the solver the model, and the search nodes if the solver counts them."""

    build_seconds: float = 0.0
    nodes: int | None = None

    @contextmanager
    def building(self) -> Iterator[None]:
        start = time.process_time()
        yield
        self.build_seconds += time.process_time() - start

    def add_nodes(self, nodes: int) -> None:
        self.nodes = (self.nodes or 0) + nodes
