"""Output files that are whole or absent, never half written."""

import errno
import os
import stat
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from tvsat.core.errors import InputError, LimitError, TvsatError

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.ENOMEM)
_drafts: set[Path] = set()


@contextmanager
def output_file(path: str | os.PathLike[str], binary: bool = False) -> Iterator[IO[Any]]:
    """A stream whose content replaces `path` if the block ends without an error. Text is UTF-8, with \\n kept."""
    text: dict[str, Any] = {} if binary else {"encoding": "utf-8", "errors": "backslashreplace", "newline": ""}
    try:
        with _draft_of(path) as draft, open(draft, "wb" if binary else "w", **text) as stream:
            yield stream
    except BrokenPipeError:
        raise
    except OSError as error:
        raise system_error(error, f"cannot write {os.fspath(path)}") from None


@contextmanager
def _draft_of(path: str | os.PathLike[str]) -> Iterator[Path]:
    check_output(path)
    if os.path.exists(path) and not os.path.isfile(path):  # a device or a pipe must not be replaced
        yield Path(path)
        return
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".tvsat-{os.urandom(6).hex()}.part")
    _drafts.add(draft)
    try:
        draft.touch(exist_ok=False)
        if target.exists():
            draft.chmod(stat.S_IMODE(target.stat().st_mode))
        yield draft
        with open(draft, "rb+") as written:
            os.fsync(written.fileno())
        os.replace(draft, target)
    finally:
        _discard(draft)


def _discard(draft: Path) -> None:
    with suppress(OSError):
        draft.unlink()
    _drafts.discard(draft)


def discard_drafts() -> None:
    """Remove every unfinished file, before an exit that will not unwind."""
    for draft in list(_drafts):
        _discard(draft)


def check_output(path: str | os.PathLike[str], sources: Iterable[object] = ()) -> None:
    """Refuse a path that cannot be written, or is one of the sources, before the work that would fill it."""
    if not isinstance(path, str | os.PathLike) or not os.fspath(path) or "\0" in os.fspath(path):
        raise InputError(f"{path!r} is not a file name")
    name, folder = os.fspath(path), os.path.dirname(os.path.realpath(path))
    if os.path.isdir(name):
        raise InputError(f"cannot write {name}: it is a folder")
    if not os.path.exists(name) and (not os.path.isdir(folder) or name.endswith(("/", os.sep))):
        raise InputError(f"cannot write {name}: its folder does not exist")
    if not os.access(name if os.path.exists(name) else folder, os.W_OK):
        raise InputError(f"cannot write {name}: permission denied")
    for source in sources if os.path.isfile(name) else ():
        if isinstance(source, str | os.PathLike) and os.path.isfile(source) and os.path.samefile(source, name):
            raise InputError(f"cannot write {name}: it is a source, and would be lost")


def system_error(error: OSError, what_failed: str) -> TvsatError:
    kind = LimitError if error.errno in _NO_ROOM else InputError
    return kind(f"{what_failed}: {(error.strerror or str(error)).lower()}")
