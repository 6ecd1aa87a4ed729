import pytest

from ig_lowhop.work import Costs

SIDES = ["igraph", "arrays"]


def _on_each_side(request):
    """Small graphs stay in igraph by themselves. This sends every call to one side."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Costs, "saving", lambda *_: 1e12 if request.param == "arrays" else 0)
        yield request.param


side = pytest.fixture(_on_each_side, params=SIDES, name="side")
module_side = pytest.fixture(_on_each_side, params=SIDES, name="module_side", scope="module")
