"""Numbers as people write them: with a decimal comma, or with separators between thousands."""

import re

import numpy as np

from lowhop_dask.errors import InputError
from lowhop_dask.graph.types import Reals

_NUMBER = re.compile(r"[+-]?([\d.,' \xa0\u202f]*\d[.,]?(e[+-]?\d+)?|inf(inity)?)", re.IGNORECASE)
_OTHER_MARK = {".": ",", ",": "."}
_UNCLEAR = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")


def is_number(field: str) -> bool:
    """Whether a field is a number in some spelling."""
    return _NUMBER.fullmatch(field) is not None


def guess_decimal(fields: list[str], delimiter: str | None) -> str:
    """The decimal mark of a column. Semicolons between fields make the comma the usual one."""
    usual = "," if delimiter == ";" else "."
    marked = [field for field in fields if "." in field or "," in field]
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
    """Raises `ValueError` if one is not a number with this decimal mark."""
    other = _OTHER_MARK[decimal]
    grouped = rf"(?m)^[+-]?[1-9]\d{{0,2}}([{other}' \xa0\u202f]\d{{3}})+(?=[{decimal}]|$)"
    text = "\n".join(map(str.strip, fields))
    text = re.sub(grouped, lambda found: re.sub(r"[^\d+-]", "", found[0]), text)
    if other in text:
        raise ValueError(
            f"the decimal mark is {decimal!r} elsewhere (set decimal= if that is wrong)"
        )
    try:
        return np.array(text.replace(",", ".").split("\n"), float).reshape(len(fields))
    except ValueError:
        raise ValueError("the number is missing or misspelt") from None
