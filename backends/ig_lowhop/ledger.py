"""The account of one weighting and mode of a graph. Released pickles name this class."""

from lowhop_dask.pricing import Account


class Ledger(Account):
    """After a conversion, the balance pays for the calls on which lowhop turns out to lose."""

    is_converted = False

    def restart(self, is_converted: bool) -> None:
        """A conversion has been made, or a change has outdated it."""
        self.reset()
        self.is_converted = is_converted
