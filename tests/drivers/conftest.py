import pytest

from tests.drivers.harness import Cables


@pytest.fixture
def cables():
    with Cables() as cables:
        yield cables


@pytest.fixture
def live():
    """Cables in real time, for what involves threads."""
    with Cables(virtual=False) as cables:
        yield cables
