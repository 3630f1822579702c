"""Sources of triangulations: files, standard input, signatures, names, and Regina's and SnapPy's objects."""

import io
import logging
import os
import re
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, nullcontext
from itertools import islice
from typing import Any, TypeAlias

from tvsat.core.errors import InputError, TvsatError
from tvsat.formats.entry import Entry, good, in_file, quote, shorten
from tvsat.formats.lookalikes import lookalike, resembles_signature
from tvsat.formats.names import BUILT_IN, from_name, is_built_in, is_name
from tvsat.formats.objects import from_object
from tvsat.formats.signatures import from_signature, is_signature
from tvsat.topology.triangulation import Triangulation

__all__ = ["Entry", "Source", "entries", "load", "read", "volume"]

Source: TypeAlias = str | os.PathLike[str] | Triangulation | Any  # Any: Regina's and SnapPy's, which have no stubs


def read(source: Source) -> Iterator[Triangulation]:
    """The triangulations of a source, read lazily. If rows are bad, it raises for the first after the last good one."""
    first_error, bad = None, 0
    for entry in entries(source):
        if entry.triangulation:
            yield entry.triangulation
        else:
            first_error, bad = first_error or entry.error, bad + 1
    if first_error:
        raise first_error if bad == 1 else type(first_error)(f"{first_error} (the first of {bad:,} bad rows)")


def load(source: Source) -> Triangulation:
    """The triangulation of a source that holds exactly one."""
    if isinstance(source, Triangulation):
        return source
    first, *others = islice(entries(source), 2)
    for entry in (first, *others):
        if entry.error:
            raise entry.error
    if others or first.triangulation is None:
        raise InputError(f"{_label(source)} holds more than one triangulation, where one is needed")
    return first.triangulation


def entries(source: Source) -> Iterator[Entry]:
    """One entry for each row of a source, or one for a file that fails whole. Bad input raises nothing."""
    if isinstance(source, os.PathLike) or (isinstance(source, str) and _means_file(source)):
        yield from _file_entries(source)
        return
    try:
        if isinstance(source, str):
            entry = good(_from_text(source.strip()))
        else:
            entry = good(source if isinstance(source, Triangulation) else from_object(source))
    except TvsatError as error:
        text = source if isinstance(source, str) else type(source).__name__
        entry = Entry(
            shorten(text, 200), text if resembles_signature(text) or is_signature(text) else None, None, error
        )
    yield entry


def volume(source: Source) -> float | None:
    """The hyperbolic volume, if SnapPy is installed and finds a hyperbolic structure."""
    from tvsat.formats.snappy_link import ask
    from tvsat.topology.signature import encode

    triangulation = load(source)
    if not triangulation.is_connected or any(
        link.euler_characteristic not in (0, 2) for link in triangulation.vertex_links
    ):
        return None
    try:
        found: float | None = ask("volume", encode(triangulation.gluings), "the volume")
    except TvsatError:
        return None
    return found


def _means_file(text: str) -> bool:
    """A built-in name or a signature means the same in every directory. Any other text is a file if one exists."""
    if text == "-":
        return True
    if not os.path.exists(text):
        return False
    if is_built_in(text) or (is_signature(text) and not re.search("[._]", text)):
        if not os.path.isdir(text):
            logging.getLogger("tvsat").warning("taking %s as a manifold; write ./%s for the file", text, text)
        return False
    return not (is_name(text) and os.path.isdir(text))


def _from_text(text: str) -> Triangulation:
    if is_built_in(text):
        return from_name(text)
    try:
        return from_signature(text)
    except InputError as error:
        if is_name(text):
            return from_name(text)
        raise _unknown(text, error) from None


def _unknown(text: str, as_signature: InputError) -> InputError:
    """The likeliest thing that went wrong with a text that is no file, name or signature."""
    from difflib import get_close_matches

    if not text:
        return InputError("the source is an empty string")
    if is_signature(text) and not re.search(r"\.[a-z]{2,4}$|[/\\]", text):
        return as_signature
    if re.search(r"[/\\]|\.\w{1,5}$", text) and not text.startswith("-"):
        return InputError(f"there is no file {text!r}" if len(text) < 300 else f"there is no file {quote(text)}")
    if close := get_close_matches(text[:30].lower(), BUILT_IN, n=1, cutoff=0.7):
        return InputError(f"{quote(text)} is no file, name or signature; did you mean {close[0]!r}?")
    if re.match(r"[lL]\s*\(", text):
        return InputError(f"{quote(text)} is not a lens space, which is written L(p,q) with two integers")
    if resembles_signature(text) or lookalike(text) or "not a valid signature" not in str(as_signature):
        return InputError(f"{as_signature} (nor is it a file or a name)")
    names = "S3, RP3, S2xS1, T3, L(p,q), poincare, weeks, weber-seifert, or SnapPy's"
    return InputError(f"{quote(text)} is no file, no valid signature and no known name ({names})")


def _file_entries(path: str | os.PathLike[str]) -> Iterator[Entry]:
    from tvsat.formats.detection import read_text
    from tvsat.formats.text import text_chunks

    label, count, doubts = _label(path), 0, set()
    try:
        with _opened(path) as stream:
            for entry in read_text(text_chunks(stream), label):
                count += 1
                if entry.doubt and entry.doubt[1] not in doubts:
                    doubts.add(entry.doubt[1])
                    logging.getLogger("tvsat").warning("%s, line %d: %s", label, *entry.doubt)
                yield entry._replace(error=in_file(label, entry.error)) if entry.error else entry
        if not count:
            raise InputError("the file holds no triangulation")
    except TvsatError as error:
        yield Entry(label, None, None, in_file(label, error))
    except OSError as error:
        reason = "it is a directory" if os.path.isdir(path) else (error.strerror or str(error)).lower()
        yield Entry(label, None, None, InputError(f"cannot read {label}: {reason}"))


def _label(source: Any) -> str:
    if isinstance(source, str) and source == "-":
        return "standard input"
    return os.fsdecode(source).encode(errors="replace").decode()


def _opened(path: str | os.PathLike[str]) -> AbstractContextManager[Any]:
    from tvsat.formats.text import check_bytes

    if path == "-":
        if sys.stdin is None or sys.stdin.closed:
            raise InputError("it is closed")
        buffer = getattr(sys.stdin, "buffer", None)
        return nullcontext(buffer or io.BytesIO(sys.stdin.read().encode(errors="replace")))
    try:
        check_bytes(os.stat(path).st_size)
    except ValueError:
        raise InputError("no file can have this name") from None
    return open(path, "rb")
