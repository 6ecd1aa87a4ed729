"""The pricing rule, as a property of counted work over random sequences of calls and changes."""

import subprocess
import sys

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lowhop_dask import pricing
from lowhop_dask.pricing import Account
from nx_lowhop.arrays.conversion import Conversion
from nx_lowhop.dispatch import ledger

CHANGE = "change"
PRICES = [10_000, 300_000, 4_000_000]
works = st.integers(0, 7).flatmap(lambda digits: st.integers(0, 10**digits))
events = st.tuples(st.integers(0, 2), st.just(CHANGE) | st.tuples(works, st.booleans()))


@given(st.lists(events, max_size=60))
def test_the_rule_spends_at_most_twice_the_host_s_work_and_never_waits_too_long(sequence):
    """Three graphs share a process. A call is some work, which may be certain beforehand."""
    accounts, since_change = [Account() for _ in PRICES], [0] * 3
    converted, imports, host, conversions, on_host = set(), [], 0, 0, 0
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Account, "_of_process", 0.0)
        patch.setattr(pricing, "is_imported", lambda: bool(imports))
        for graph, event in sequence:
            account, price = accounts[graph], PRICES[graph]
            if event == CHANGE:
                account.reset()
                converted.discard(graph)
                since_change[graph] = 0
                continue
            work, is_certain = event
            host += work
            since_change[graph] += work
            if graph in converted:
                continue
            if account.pays(work, price):
                assert since_change[graph] > price
                on_host += 0 if is_certain else max(account.shortfall(price), 0)
                conversions += price
                imports[:] = [pricing.IMPORT]
                converted.add(graph)
                account.reset()
            else:
                assert since_change[graph] <= price or (not imports and host <= pricing.IMPORT)
                on_host += work
                account.credit(work)
            assert on_host + conversions <= 2 * host
            assert sum(imports) <= host


@given(st.lists(st.just(CHANGE) | st.integers(1, 799), max_size=25))
def test_networkx_reads_a_graph_only_when_its_routes_have_paid_for_that(sequence):
    """On a path of 800 nodes, a route scans two arcs and settles one node for each hop."""
    G, readings, work = nx.path_graph(800), [], 0
    refresh = Conversion.refresh
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Conversion, "refresh", lambda *a: readings.append(a) or refresh(*a))
        for step, hops in enumerate(sequence):
            if hops == CHANGE:
                G.add_edge(-step - 1, -step - 1)
                work = 0
                readings.clear()
                continue
            assert nx.dijkstra_path_length(G, 0, hops, backend="lowhop") == hops
            work += 2 * (hops + 1)  # microseconds: eight scans of a quarter each
            assert len(readings) <= 1
            assert not readings or work > ledger._FIXED
            assert readings or work < 2000 + len(sequence) * ledger.CALL


def test_the_rule_needs_no_other_library():
    program = "import sys, lowhop_dask.pricing; assert not {'numpy', 'networkx'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", program], check=True)
