"""A pytest plugin for NetworkX's own tests: it sets ε to 0 and counts who reaches the backend."""

import functools
import os

import networkx as nx
import pytest

from lowhop_dask.pricing import Account
from nx_lowhop.dispatch import ledger
from nx_lowhop.info import functions
from nx_lowhop.interface import Backend

# The end of a test's name, and why lowhop does not pass it.
EXCLUDED = {
    "test_astar_inadmissible_heuristic_with_cutoff": "expects a path longer than the shortest",
    "test_zero_cycle_smoke": "gives Dijkstra a negative weight, which lowhop refuses",
    "test_this_one_specific_tree": "NetworkX's test mode takes a converted graph for its own",
}
# Only when the kernels are forced on a problem that would stay with NetworkX.
FORCED = {"test_digraph1": "expects one of two equally cheap flows"}

TIERS = ["dicts", "arrays"]
reaching, calls = set(), []


def force(tier, patch):
    if tier == "arrays":
        patch.setattr(ledger, "CALL", -1.0)
        patch.setattr(ledger.Ledger, "shortfall", lambda *_: -1.0)
        patch.setattr(Account, "pays", lambda *_: True)


def counted(function):
    @functools.wraps(function)
    def wrapper(*args, **kwargs):
        calls.append(function.__name__)
        return function(*args, **kwargs)

    return staticmethod(wrapper)


def pytest_configure():
    nx.config.backends.lowhop.epsilon = 0
    force(os.environ["LOWHOP_TIER"], pytest.MonkeyPatch())
    for name in functions():
        setattr(Backend, name, counted(getattr(Backend, name)))


def pytest_collection_modifyitems(items):
    excluded = EXCLUDED | (FORCED if os.environ["LOWHOP_TIER"] == "arrays" else {})
    for item in items:
        for ending, reason in excluded.items():
            if item.nodeid.endswith(ending):
                item.add_marker(pytest.mark.skip(reason=reason))


def pytest_runtest_logreport(report):
    if report.when == "call" and report.passed and calls:
        reaching.add(report.nodeid)
    calls.clear()


def pytest_terminal_summary(terminalreporter):
    terminalreporter.write_line(f"{len(reaching)} passing tests reached lowhop")
