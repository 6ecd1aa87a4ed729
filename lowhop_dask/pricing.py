"""When a backend leaves its host library for lowhop's arrays: the rule of the ski-rental problem.

Calls start in the host. They switch once past, present and certain work exceed the price of the
arrays, and a change of the graph resets the account. Every price is thus covered by work that the
host would have done, so no sequence of calls takes more than about twice the host's time.

Work is counted, never timed. Work and prices are in typical microseconds, of which only the ratios
matter. This module needs the standard library alone.
"""

import sys
from typing import ClassVar

# Microseconds to import NumPy, Numba and Dask and to load the first kernels, rounded up from 1.2 s.
IMPORT = 1_500_000.0


class Account:
    """The work that the arrays would have saved on one graph."""

    _of_process: ClassVar[float] = 0.0  # on all graphs; it pays for the import, which serves all

    def __init__(self) -> None:
        self.balance = 0.0

    def shortfall(self, price: float) -> float:
        """The present and certain work beyond which to switch."""
        if is_imported():
            return price - self.balance
        return max(price - self.balance, IMPORT - Account._of_process)

    def pays(self, work: float, price: float) -> bool:
        """Whether to switch, given this much present and certain work."""
        return work > self.shortfall(price)

    def credit(self, saving: float) -> None:
        """Count what the arrays saved on a finished call, or would have. A loss is negative."""
        self.balance = max(self.balance + saving, 0.0)
        Account._of_process += max(saving, 0.0)

    def reset(self) -> None:
        """Start again, because the price has been paid or the graph has changed."""
        self.balance = 0.0


def is_imported() -> bool:
    """Whether this process has already paid for importing the kernels."""
    return "lowhop_dask.api.graph" in sys.modules
