"""When a conversion pays, as in the ski-rental problem.

Calls start in igraph, and what lowhop would have saved on each is credited. A graph is converted
once that, or the saving that a call is sure of, covers the price. The import and the compilation
are priced likewise, against the savings on all graphs. After that the balance pays for the calls on
which lowhop loses, and when it is spent they return to igraph.
"""

from typing import ClassVar

from lowhop_dask import adapters

_IMPORT = 1_200_000.0  # Numba, Dask, and the first kernels from their cache
_MARKUP = 2  # on a price that past calls pay, since no more may follow
_MOST_CAUTION = 8
_LOSSES = 3  # in a row, after which a conversion is set aside whatever it has saved before


class Ledger:
    """The savings in microseconds on one graph, for one weighting and mode."""

    _of_process: ClassVar[float] = 0.0
    _started: ClassVar[set[tuple[str, ...]]] = set()

    def __init__(self) -> None:
        self.is_converted = False
        self._balance = self._since_conversion = 0.0
        self._caution = 1

    def is_hopeless(self, most: float) -> bool:
        """Whether a call that saves this at most stays in igraph, with nothing to credit."""
        return most <= 0

    def pays(self, least: float, is_sure: bool, price: float, features: tuple[str, ...]) -> bool:
        """Whether lowhop should take a call that saves `least`, or unless `is_sure` maybe more."""
        if is_sure and least <= 0:
            return False
        due = 0 if self.is_converted else price
        if least + self._balance / (_MARKUP * self._caution if due else 1) <= due:
            return False
        if features not in self._started:
            earned = least + Ledger._of_process / _MARKUP
            if earned < _startup_price(features, earned):
                return False
            self._started.add(features)
        return True

    def credit(self, saving: float) -> None:
        """Count what lowhop has saved on a call, or would have. A loss is negative."""
        Ledger._of_process += max(saving, 0)
        self._since_conversion += saving
        if self.is_converted and saving < 0:
            self._balance = min(self._balance, -_LOSSES * saving)
        self._balance = max(self._balance + saving, 0)

    def note_conversion(self) -> None:
        """The balance stays, so that the calls which earned the conversion go on using it."""
        self.is_converted, self._since_conversion = True, 0.0

    def note_change(self, price: float) -> None:
        """Start again, and wait longer if the conversion was outdated before it had paid."""
        has_paid = self._since_conversion >= price
        self._caution = 1 if has_paid else min(2 * self._caution, _MOST_CAUTION)
        self.is_converted, self._balance = False, 0.0


def _startup_price(features: tuple[str, ...], earned: float) -> float:
    """What the kernels still cost this process. To learn more than the import's price, import."""
    if not adapters.is_loaded() and earned < _IMPORT:
        return _IMPORT
    return 0.0
