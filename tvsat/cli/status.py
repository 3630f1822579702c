"""The exit status: of all that went wrong, the first that applies."""

from tvsat.core.errors import DisagreementError, LimitError, TvsatError

DONE, DISAGREED, BAD_INPUT, LIMIT = 0, 1, 2, 3

_failures: set[int] = set()


def record(error: TvsatError) -> None:
    """Let this error count towards the exit status, though the run goes on."""
    if isinstance(error, DisagreementError):
        _failures.add(DISAGREED)
    else:
        _failures.add(LIMIT if isinstance(error, LimitError) else BAD_INPUT)


def take() -> int:
    """The status of the run that has ended."""
    status = min(_failures, default=DONE)
    _failures.clear()
    return status
