import pytest
from networkx_plugin import TIERS, force


def _on_each_tier(request):
    """Small graphs stay on the dicts by themselves. A second run makes the arrays free."""
    with pytest.MonkeyPatch.context() as patch:
        force(request.param, patch)
        yield request.param


tier = pytest.fixture(_on_each_tier, params=TIERS, name="tier")
module_tier = pytest.fixture(_on_each_tier, params=TIERS, name="module_tier", scope="module")
