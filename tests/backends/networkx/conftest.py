import pytest
from networkx_plugin import TIERS, force


@pytest.fixture(params=TIERS, scope="module")
def tier(request):
    """Small graphs stay on NetworkX's dicts by themselves. This also sends them to the arrays."""
    return request.param


@pytest.fixture(autouse=True)
def _forced(request, monkeypatch):
    if "tier" in request.fixturenames:
        force(request.getfixturevalue("tier"), monkeypatch)
