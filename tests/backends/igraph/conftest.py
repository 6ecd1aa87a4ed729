import pytest

from ig_lowhop.ledger import Ledger


@pytest.fixture(params=["igraph", "arrays"], scope="module")
def side(request):
    """Small graphs stay in igraph by themselves. This sends every call to one side."""
    return request.param


@pytest.fixture(autouse=True)
def _forced(request, monkeypatch):
    if "side" in request.fixturenames:
        on_arrays = request.getfixturevalue("side") == "arrays"
        monkeypatch.setattr(Ledger, "is_hopeless", lambda *_: False)
        monkeypatch.setattr(Ledger, "pays", lambda *_: on_arrays)
