"""The stated limits of size. Input past one is refused before any work."""

from tvsat.core.errors import LimitError

MAX_TETRAHEDRA = 100_000
MAX_R = 10_000
MAX_FILE_BYTES = 1 << 30
MAX_NESTING = 10_000
MAX_DIGITS = 100_000


def check_tetrahedra(count: int) -> None:
    if count > MAX_TETRAHEDRA:
        raise LimitError(f"{count:,} tetrahedra are past the limit of {MAX_TETRAHEDRA:,}")
