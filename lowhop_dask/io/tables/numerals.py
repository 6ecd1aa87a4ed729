"""Numbers as people write them: with a decimal comma, or with separators between thousands."""

import re

import numpy as np

from lowhop_dask.errors import InputError
from lowhop_dask.graph.types import Reals

_MINUS_SIGNS = "\u2212\u2010\u2011\u2012\u2013\ufe63"  # the true one, and dashes typed for it
_FULL_WIDTH = {code + 0xFEE0: code for code in b"0123456789+-.,eE"}
_TO_ASCII = _FULL_WIDTH | dict.fromkeys(map(ord, _MINUS_SIGNS), ord("-"))
_NUMBER = re.compile(r"[+-]?([\d.,' \xa0\u202f]*\d[.,]?(e[+-]?\d+)?|inf(inity)?)", re.IGNORECASE)
_NONZERO = re.compile(r"[^eE]*[1-9]")
_OTHER_MARK = {".": ",", ",": "."}
_UNCLEAR = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")


def is_number(field: str) -> bool:
    """Whether a field is a number in some spelling."""
    return _NUMBER.fullmatch(_in_ascii(field)) is not None


def guess_decimal(fields: list[str], delimiter: str | None) -> str:
    """The decimal mark of a column. Semicolons between fields make the comma the usual one."""
    usual = "," if delimiter == ";" else "."
    marked = [field for field in map(_in_ascii, fields) if "." in field or "," in field]
    for field in marked:
        if not _UNCLEAR.fullmatch(field):
            last = max(".,", key=field.rfind)
            return last if field.count(last) == 1 else _OTHER_MARK[last]
    if marked and not any(usual in field for field in marked):
        raise InputError(
            f"{marked[0]!r} may have decimals or thousands; set decimal='.' or decimal=','"
        )
    return usual


def to_floats(fields: list[str], decimal: str) -> Reals:
    """Raises `ValueError` if one is not a number with this decimal mark, or no float holds it."""
    other = _OTHER_MARK[decimal]
    grouped = rf"(?m)^[+-]?[1-9]\d{{0,2}}([{other}' \xa0\u202f]\d{{3}})+(?=[{decimal}]|$)"
    text = _in_ascii("\n".join(map(str.strip, fields)))
    text = re.sub(grouped, lambda found: re.sub(r"[^\d+-]", "", found[0]), text)
    if other in text:
        raise ValueError(
            f"the decimal mark is {decimal!r} elsewhere (set decimal= if that is wrong)"
        )
    try:
        values = np.array(text.replace(",", ".").split("\n"), float).reshape(len(fields))
    except ValueError:
        raise ValueError("the number is missing or misspelt") from None
    suspects = np.flatnonzero(np.isinf(values) | (values == 0))
    if any(
        _NONZERO.match(_in_ascii(field)) for field in {fields[row] for row in suspects.tolist()}
    ):
        raise ValueError("the number is beyond the range of 64-bit floats")
    return values


def may_be_out_of_range(values: Reals, text: str) -> bool:
    """Whether a parser may have rounded some number of the text to zero or infinity."""
    if np.isinf(values).any():
        return True
    return not values.all() and ("0" * 200 in text or bool(re.search(r"-(?<=[eE]-)\d{3}", text)))


def _in_ascii(text: str) -> str:
    return text if text.isascii() else text.translate(_TO_ASCII)
