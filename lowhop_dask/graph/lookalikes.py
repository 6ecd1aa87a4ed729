"""Find two labels that were probably meant as one, wherever the labels are.

A *variant* is a label that has a plainer form. It is sent to the block that would hold that form.
"""

from collections.abc import Callable, Iterable, Iterator
from itertools import filterfalse
from typing import NamedTuple, TypeAlias
from unicodedata import is_normalized, normalize

import numpy as np

from lowhop_dask.errors import warn
from lowhop_dask.graph.label_blocks import rows_by_owner
from lowhop_dask.graph.labels import Labels
from lowhop_dask.graph.types import LabelArray
from lowhop_dask.runtime.exchange import exchange
from lowhop_dask.runtime.tasks import advance, fetch, named

Variant: TypeAlias = tuple[str, str]  # a label and its plain form
VariantsOf: TypeAlias = Callable[[Iterable[str]], Iterable[Variant]]


class Twins(NamedTuple):
    """A variant, and another label with the same plain form."""

    label: str
    twin: str


def warn_of_lookalikes(labels: Labels) -> None:
    """Warn a public function's caller of labels that differ only in Unicode normal form."""
    if found := find_twins(labels, _unnormalised, may_both_vary=True):
        warn(
            f"the label {normalize('NFKC', found.label)!r} is written in two Unicode forms, "
            f"{found.twin!a} and {found.label!a}, which are two vertices; "
            "normalise them (NFKC) if they are one"
        )


def find_twins(labels: Labels, variants_of: VariantsOf, *, may_both_vary: bool) -> Twins | None:
    """A variant whose plain form is a label too, or if both may vary, that of another variant."""
    if labels.dtype != object or labels.splitters is None:
        return None
    variants, counts = advance(_variants, labels.blocks, variants_of)
    if not any(counts):
        return None
    split = named("variants", _addressed, labels.splitters)
    found = exchange(split, variants, named("twins", _first_twins, may_both_vary), labels.blocks)
    return min(filter(None, fetch(found)), default=None)


def _unnormalised(texts: Iterable[str]) -> Iterator[Variant]:
    for text in filterfalse(str.isascii, texts):
        if not is_normalized("NFKC", text):
            yield text, normalize("NFKC", text)


def _variants(block: LabelArray, variants_of: VariantsOf) -> tuple[LabelArray, int]:
    texts = (label for label in block.tolist() if isinstance(label, str))
    variants = np.array(list(variants_of(texts)), object).reshape(-1, 2)
    return variants, len(variants)


def _addressed(splitters: LabelArray, variants: LabelArray) -> list[LabelArray]:
    return [variants[rows] for rows in rows_by_owner(variants[:, 1], splitters)]


def _first_twins(may_both_vary: bool, parcels: list[LabelArray], block: LabelArray) -> Twins | None:
    own, first_of = set(block.tolist()), dict[str, str]()
    for label, plain in np.concatenate(parcels).tolist():
        if plain in own:
            return Twins(label, plain)
        if may_both_vary and first_of.setdefault(plain, label) != label:
            return Twins(label, first_of[plain])
    return None
