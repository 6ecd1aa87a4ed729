"""The text and the numbers of GML, GraphML and Pajek files, which are parsed as streams."""

import codecs
import io
import math
import re
from collections.abc import Callable, Iterator
from typing import TypeVar

from lowhop_dask.errors import InputError, warn
from lowhop_dask.io.files import File

T = TypeVar("T")

LONGEST_TOKEN = 10_000_000  # characters; bounds the memory that a broken file takes, by judgement
DEEPEST_NESTING = 1000  # levels; the same
# A hexadecimal float, as graph-tool writes them, is known by its exponent.
NUMBER = re.compile(
    r"""(?aix) [+-]? (?: (?P<decimal>\d++\.?\d*+|\.\d++) (?:e[+-]?\d++)?
    | 0x (?P<hexadecimal>[\da-f]++\.?[\da-f]*+) p[+-]?\d++ | inf(?:inity)? | nan )"""
)

_PIECE_BYTES = 1_000_000  # read at once; any usual buffer would do
_INTEGER = re.compile(r"(?a)[+-]?\d++")
_MOST_DIGITS = 300  # of an integer; float64 ends at 308


def parse_text(file: File, parse: Callable[[Iterator[str]], T]) -> T:
    """`parse` of a file's text, which it gets in pieces that may end anywhere."""
    codec = file.codec()
    fallbacks = ["cp1252", "latin-1"] if codec == "utf-8" and not file.encoding else []
    for attempt in (codec, *fallbacks):
        try:
            parsed = parse(_pieces(file, attempt))
        except UnicodeError:
            continue
        if attempt != codec:
            warn_of(file, "it was read as Windows-1252; set encoding= to settle it")
        return parsed
    raise InputError(f"it is not {codec} text; set encoding=")


def to_float(text: str) -> float:
    """Raises `ValueError`, saying what the text is instead, unless a float holds its number."""
    number = NUMBER.fullmatch(text.strip())
    if number is None or math.isnan(value := _value(number)):
        raise ValueError("not a number")
    if (
        value in (0, math.inf, -math.inf)
        and number.lastgroup
        and number[number.lastgroup].strip("0.")
    ):
        raise ValueError("beyond the range of 64-bit floats")
    return value


def to_label(text: str) -> int | float | str:
    """The finite number that a text spells, or else the text."""
    if _INTEGER.fullmatch(text):
        if len(text) > _MOST_DIGITS:
            raise InputError(f"{shown(text)} is too long (the limit is {_MOST_DIGITS} digits)")
        return int(text)
    number = NUMBER.fullmatch(text)
    return value if number and math.isfinite(value := _value(number)) else text


def check_length(length: int, what: str) -> None:
    """Refuse a token as soon as it outgrows the limit, without reading to its end."""
    if length > LONGEST_TOKEN:
        raise InputError(f"{what} is too long (the limit is {LONGEST_TOKEN:,} characters)")


def check_depth(depth: int) -> None:
    """Refuse nesting that no graph needs."""
    if depth > DEEPEST_NESTING:
        raise InputError(f"the nesting is too deep (the limit is {DEEPEST_NESTING:,} levels)")


def shown(value: object) -> str:
    """A value for a message, cut short if it is long."""
    return repr(f"{value[:80]}..." if isinstance(value, str) and len(value) > 80 else value)


def warn_of(file: File, message: str) -> None:
    """Tell of a guess about a file."""
    warn(f"{file.path}: {message}")


def _value(number: re.Match[str]) -> float:
    try:
        return float.fromhex(number[0]) if number["hexadecimal"] else float(number[0])
    except OverflowError:
        return math.inf


def _pieces(file: File, codec: str) -> Iterator[str]:
    """Every kind of line end becomes `\\n`."""
    decoder = io.IncrementalNewlineDecoder(codecs.getincrementaldecoder(codec)(), translate=True)
    yield from map(decoder.decode, _byte_pieces(file))
    yield decoder.decode(b"", final=True)


def _byte_pieces(file: File) -> Iterator[bytes]:
    with file.binary() as stream:
        while piece := stream.read(_PIECE_BYTES):
            yield piece
