import pytest


@pytest.fixture(autouse=True)
def _a_new_install(empty):
    """Each history builds its own market on it."""
