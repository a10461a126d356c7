import pytest

from tests.settlement.positions import price
from tests.world import load_text


@pytest.fixture
def market(world):
    """With yields at zero, nothing is discounted."""
    world.security("PETROANDE", kind="share", liquidity="high"), price(2000)
    load_text("yield-index", "date,from_days,to_days,rate,deviation\n2026-07-09,0,9999,0,0")
    return world
