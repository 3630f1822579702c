"""The admissible colourings of a triangulation, as embedded surfaces."""

from collections.abc import Iterator

from tvsat.api.listing import colourings
from tvsat.formats.sources import Source, load
from tvsat.surfaces.embedded import Surface


def embedded_surfaces(
    source: Source,
    r: int,
    *,
    engine: str = "sat",
    encoding: str | None = None,
    integer: bool = False,
    cohomology_class: int | None = None,
    jobs: int = 1,
    memory: int | str | None = None,
    timeout: float | None = None,
    scheduler: str | None = None,
) -> Iterator[Surface]:
    """A lazy iterator with the `Surface` of each colouring that `colourings` gives for the same arguments."""
    triangulation = load(source)
    found = colourings(
        triangulation,
        r,
        engine=engine,
        encoding=encoding,
        integer=integer,
        cohomology_class=cohomology_class,
        jobs=jobs,
        memory=memory,
        timeout=timeout,
        scheduler=scheduler,
    )
    return (Surface.from_colours(triangulation, colours) for colours in found)
