"""Every error that a user can cause. Each message is one sentence that names the cause."""


class TvsatError(Exception):
    """The base of all errors that tvsat raises on purpose."""


class InputError(TvsatError, ValueError):
    """A source or an option is wrong."""


class LimitError(TvsatError):
    """A limit of size, time or memory stopped the work, and there is no result."""


class TimeLimitError(LimitError):
    """The timeout passed."""


class MemoryLimitError(LimitError):
    """The work does not fit in the memory budget."""


class DisagreementError(TvsatError):
    """Two computations of the same number gave different results."""
