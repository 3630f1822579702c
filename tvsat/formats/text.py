"""From bytes to numbered lines, as a stream: compression, encodings, line ends and the limits on their size."""

import codecs
import gzip
import io
import re
import zlib
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from itertools import chain
from typing import Any

from tvsat.core.errors import InputError, LimitError
from tvsat.core.limits import MAX_FILE_BYTES
from tvsat.formats.entry import Lines

MAX_LINE = 1 << 25
_CHUNK = 1 << 16
_GZIP_LAYERS = 3  # Regina's files are compressed already, and people compress them again
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHER_FILES = {
    b"PK\x03\x04": "a zip archive or a spreadsheet; unpack it, or save it as CSV",
    b"\xd0\xcf\x11\xe0": "an Office document; save it as CSV",
    b"BZh9": "compressed with bzip2; unpack it, or use gzip",
    b"\xfd7zX": "compressed with xz; unpack it, or use gzip",
    b"\x28\xb5\x2f\xfd": "compressed with zstd; unpack it, or use gzip",
    b"%PDF": "a PDF document; copy its table into a text file",
}
_COLOUR_CODE = re.compile(r"\x1b\[[0-9;]*+m")
_INVISIBLE = "\ufeff\u200b\u200e\u200f\u2060\x1a"  # left by joining files, pasting from pages, and DOS


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("tvsat-windows-1252", _as_windows_1252)


def text_chunks(stream: Any) -> Iterator[str]:
    """The text of a binary stream, piece by piece, with every line end as a line feed."""
    with ExitStack() as stack:
        head = stream.read(4)
        for _ in range(_GZIP_LAYERS):
            if head.startswith(b"\x1f\x8b"):
                stream = _unpacked(stream, head, stack)
                head = stream.read(4)
        if not head:
            raise InputError("the file is empty")
        if head in _OTHER_FILES:
            raise InputError(f"the file is {_OTHER_FILES[head]}")
        decoder = io.IncrementalNewlineDecoder(_decoder(head), translate=True)
        for chunk in chain([head], _limited(stream), [b""]):
            try:
                text = decoder.decode(chunk, final=not chunk)
            except UnicodeError:
                raise InputError("the file's UTF-16 or UTF-32 text is damaged or cut short") from None
            if "\0" in text:
                raise InputError("the file holds binary data, not text in a known format")
            for character in _INVISIBLE:
                text = text.replace(character, "")
            yield text


def check_bytes(count: int) -> None:
    if count > MAX_FILE_BYTES:
        raise LimitError(f"the data is past the limit of {MAX_FILE_BYTES >> 30} GiB after decompression")


def _limited(stream: Any) -> Iterator[bytes]:
    total = 0
    while chunk := stream.read1(_CHUNK):  # read1 does not wait for a pipe to fill
        total += len(chunk)
        check_bytes(total)
        yield chunk


def _unpacked(stream: Any, head: bytes, stack: ExitStack) -> gzip.GzipFile:
    """The decompressed stream, after a dry run that finds a bomb or a cut before any row is read."""
    if not stream.seekable():
        from tempfile import TemporaryFile

        copy = stack.enter_context(TemporaryFile())  # noqa: SIM115
        copy.writelines(chain([head], _limited(stream)))
        stream = copy
    stream.seek(0)
    unpacked = stack.enter_context(gzip.GzipFile(fileobj=stream, mode="rb"))
    try:
        while unpacked.read(1 << 20):
            check_bytes(unpacked.tell())
    except EOFError:
        raise InputError("the compressed data ends too early, so the file is truncated") from None
    except (gzip.BadGzipFile, zlib.error):
        raise InputError("the compressed data is damaged") from None
    unpacked.seek(0)
    return unpacked


def _decoder(head: bytes) -> codecs.IncrementalDecoder:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if head.startswith(mark):
            return codecs.getincrementaldecoder(encoding)()
    zeros = [not byte for byte in head]
    if zeros in ([False, True] * 2, [True, False] * 2):
        return codecs.getincrementaldecoder("utf-16-be" if zeros[0] else "utf-16-le")()
    return codecs.getincrementaldecoder("utf-8")("tvsat-windows-1252")


def numbered_lines(chunks: Iterable[str], number: int = 1) -> Lines:
    """The lines that are not blank, less what terminals and Markdown add. The first has this number."""
    length = 0
    pending: list[str] = []
    for chunk in chain(chunks, ["\n"]):
        first, line_end, rest = chunk.partition("\n")
        pending.append(first)
        length += len(first)
        if length > MAX_LINE:
            raise LimitError(f"line {number}: the line is past the limit of {MAX_LINE:,} characters")
        if not line_end:
            continue
        whole, _, last = rest.rpartition("\n")
        for offset, line in enumerate(["".join(pending), *whole.rstrip().split("\n")]):
            line = (_COLOUR_CODE.sub("", line) if "\x1b" in line else line).rstrip()
            if line and not line.startswith("```"):
                yield number + offset, line
        number += chunk.count("\n")
        pending, length = [last], len(last)


def is_rule(line: str) -> bool:
    """Whether a line holds only empty cells, or the dashes that people draw under a header."""
    return not line.strip(' \t,;"|:=-+')


def is_comment(line: str) -> bool:
    return line.lstrip().startswith("#")
