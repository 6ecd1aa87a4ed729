"""Find files, and read them as bytes or text whatever their compression and encoding."""

import bz2
import codecs
import gzip
import io
import lzma
import os
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from typing import IO, Any, NamedTuple

import fsspec

from lowhop_dask.errors import InputError

SPAN_BYTES = 32_000_000  # for one task, by judgement: about a chunk of edges
LONGEST_LINE = 32_000_000  # characters; bounds the memory that a broken file takes, by judgement
_BATCH_CHARACTERS = 4_000_000  # parsed at once; by judgement
_SCAN_BYTES = 65_536  # read at once in search of a line's end; any usual buffer would do
HEAD_CHARACTERS = 300_000  # from which a file's format is told; by judgement
_LONGEST_QUOTE = 1000  # lines that a quoted cell may span; by judgement
_DECOMPRESSORS: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh9": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_DECOMPRESSORS |= {b"BZh%d" % level: bz2.open for level in range(1, 9)}
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}


class MissingFile(InputError, FileNotFoundError):
    """Handlers for either error catch it."""


class File(NamedTuple):
    """A file that any worker can open. Without an `encoding` it is detected."""

    filesystem: Any
    path: str
    encoding: str | None = None

    @property
    def suffix(self) -> str:
        """In lower case, without that of a compression."""
        stem, suffix = os.path.splitext(self.path.lower())
        return os.path.splitext(stem)[1] if suffix in (".gz", ".bz2", ".xz") else suffix

    @contextmanager
    def binary(self) -> Iterator[IO[bytes]]:
        """The decompressed bytes."""
        try:
            with self.filesystem.open(self.path, "rb") as raw:
                decompress = _decompressor(raw)
                with decompress(raw) if decompress else nullcontext(raw) as stream:
                    yield stream
        except FileNotFoundError:
            raise MissingFile(
                f"{self.path}: no such file; on a cluster, every worker must see it"
            ) from None
        except (OSError, EOFError, UnicodeError, lzma.LZMAError, zlib.error) as error:
            raise InputError(f"{self.path} cannot be read: {error}") from None

    def is_compressed(self) -> bool:
        """By its content, whatever its name."""
        with self.filesystem.open(self.path, "rb") as raw:
            return _decompressor(raw) is not None

    def first_bytes(self) -> bytes:
        """Enough to tell the format and the encoding."""
        with self.binary() as stream:
            return stream.read(512)

    def codec(self) -> str:
        """What a byte-order mark says, else the user, else the pattern of zero bytes."""
        start = self.first_bytes()
        marked = next((codec for mark, codec in _MARKS.items() if start.startswith(mark)), None)
        if marked or self.encoding or 4 * start.count(0) <= len(start):
            return marked or self.encoding or "utf-8"
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"

    def head(self) -> str:
        """The first lines."""
        return next(Span(self).blocks(HEAD_CHARACTERS), "")

    def opening(self) -> str:
        """As `head`, but the last line is cut short: XML may be one line of any length."""
        codec = self.codec()
        with self.binary() as stream, io.TextIOWrapper(stream, codec, "surrogateescape") as text:
            return text.read(HEAD_CHARACTERS) + "\n"

    def spans(self) -> list["Span"]:
        """Spans that tasks can read side by side. Only plain text without quotes can be cut."""
        size = self.filesystem.size(self.path)
        if size is None or size <= SPAN_BYTES:
            return [Span(self)]
        has_plain_line_ends = "\n\n".encode(self.codec()).endswith(b"\n\n")
        if self.is_compressed() or not has_plain_line_ends or '"' in self.head():
            return [Span(self)]
        return [Span(self, start, SPAN_BYTES) for start in range(0, size, SPAN_BYTES)]


class Span(NamedTuple):
    """The lines of a file that begin in a range of its bytes. Without a size, all of them."""

    file: File
    start: int = 0
    size: int | None = None

    def blocks(self, characters: int = _BATCH_CHARACTERS) -> Iterator[str]:
        """Batches of lines, each ending in `\\n`. Undecodable bytes become lone surrogates."""
        codec, lines = self.file.codec(), 0

        def rest_of_line(so_far: int, lines_above: int) -> str:
            rest = text.readline(LONGEST_LINE + 1 - so_far)
            if so_far + len(rest.removesuffix("\n")) > LONGEST_LINE:
                raise InputError(
                    f"{self.file.path}, line {self.lines_before() + lines_above + 1}: the line "
                    f"is longer than the limit of {LONGEST_LINE:,} characters"
                )
            return rest

        with self.file.binary() as stream:
            if self.size is not None:
                stream = io.BytesIO(_lines_in(stream, self.start, self.size))
            text = io.TextIOWrapper(stream, codec, "surrogateescape")
            while batch := text.read(characters):
                lines += batch.count("\n")
                more = [rest_of_line(len(batch) - batch.rfind("\n") - 1, lines)]
                quotes = batch.count('"') + more[0].count('"')
                while quotes % 2 and len(more) <= _LONGEST_QUOTE:
                    more.append(rest_of_line(0, lines + len(more)))
                    quotes += more[-1].count('"')
                lines += len(more)
                yield (batch + "".join(more)).removesuffix("\n") + "\n"

    def lines_before(self) -> int:
        """For error messages only: this reads all that comes before."""
        starts = range(0, self.start, self.size or 1)
        return sum(b.count("\n") for start in starts for b in self._replace(start=start).blocks())


def find_files(pattern: object, encoding: str | None = None) -> list[File]:
    """The files of a path, a folder, a glob or a list of those, each sorted by name."""
    if isinstance(pattern, list | tuple) and pattern:
        return [file for one in pattern for file in find_files(one, encoding)]
    if not isinstance(pattern, str | os.PathLike):
        raise InputError(f"expected a path, a glob or a list of them, not {pattern!r}")
    try:
        "".encode(encoding or "utf-8")
        filesystem, path = fsspec.url_to_fs(os.fspath(pattern))
    except (LookupError, ValueError, ImportError) as error:
        raise InputError(f"{pattern}: {error}") from None
    if filesystem.isfile(path):
        return [File(filesystem, path, encoding)]
    if filesystem.isdir(path):
        paths = [
            p
            for p in filesystem.find(path)
            if "/." not in p[len(path) :] and "/_" not in p[len(path) :]
        ]
    else:
        paths = list(filter(filesystem.isfile, filesystem.glob(path)))
    if not paths:
        raise MissingFile(f"{pattern}: no such file")
    return [File(filesystem, found, encoding) for found in sorted(paths)]


def is_undecoded(text: str) -> bool:
    """Whether text holds bytes that its encoding could not explain."""
    return not text.isascii() and text.encode(errors="ignore") != text.encode(
        errors="surrogateescape"
    )


def as_windows_text(text: str) -> str:
    """Read text that is not UTF-8 as Windows-1252. Distinct texts stay distinct."""
    if not is_undecoded(text):
        return text
    raw = text.encode(errors="surrogateescape")
    try:
        return raw.decode("cp1252")
    except UnicodeDecodeError:
        return raw.decode("latin-1")


def _lines_in(stream: IO[bytes], start: int, size: int) -> bytes:
    """The lines that follow a `\\n` in a range of bytes. One far over the limit is cut short."""
    stream.seek(start)
    lines = stream.read(size)
    if start:
        _, line_end, lines = lines.partition(b"\n")
        if not line_end:
            return b""
    parts, unbroken = [lines], 0  # bytes, of which a character has 4 at most
    while unbroken <= 4 * LONGEST_LINE and (more := stream.read(_SCAN_BYTES)):
        rest, line_end, _ = more.partition(b"\n")
        parts += [rest, line_end]
        if line_end:
            break
        unbroken = 0 if b"\r" in rest else unbroken + len(rest)
    return b"".join(parts)


def _decompressor(raw: IO[bytes]) -> Callable[..., Any] | None:
    start = raw.read(8)
    raw.seek(0)
    return next((found for magic, found in _DECOMPRESSORS.items() if start.startswith(magic)), None)
