import pytest

from station.records.store import Store
from tests.station.records.runs import BASELINE, STORIES, write


@pytest.fixture
def data(tmp_path):
    """The folder that commands use when they are given none."""
    return tmp_path / "data"


@pytest.fixture
def store(data):
    with Store.open(data) as opened:
        yield opened


@pytest.fixture
def filled(data):
    """A closed store with a baseline, and one run a day named after its story."""
    with Store.open(data) as store:
        store.add_baseline(BASELINE)
        for day, story in enumerate(STORIES):
            write(store, story, story, day=day)
    return data
