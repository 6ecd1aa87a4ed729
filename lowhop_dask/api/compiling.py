"""What it costs to compile the kernels of each feature."""

import dask.config

from lowhop_dask.flow import forests
from lowhop_dask.measures.betweenness import sweeps
from lowhop_dask.runtime.kernels import is_compiled
from lowhop_dask.search import bidirectional, bitwise
from lowhop_dask.shortcuts.construct import witness

# A feature's seconds on a typical core, and a kernel that stands for all of its own.
_FEATURES = {
    "search": (4.0, bidirectional.start_at),
    "measures": (2.0, bitwise.hop_search),
    "index": (12.0, witness.drop_spare_links),  # with the search that it guides after a change
    "counting": (13.0, sweeps.add_loads),
    "flow": (7.0, forests.route),
}


def seconds_to_compile(*features: str) -> float:
    """About how long those would take whose kernels are neither loaded nor cached.

    No time, if the point of the call is to compile them.
    """
    if dask.config.get("lowhop.compile-eagerly", False):
        return 0.0
    return sum(_FEATURES[name][0] for name in features if not is_compiled(_FEATURES[name][1]))
