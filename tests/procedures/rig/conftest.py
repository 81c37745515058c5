import pytest

from tests.procedures.rig.trial import Trial


@pytest.fixture
def trial():
    """Builds trials, and closes them afterwards."""
    built = []

    def build(model="PMG-14A-100-M", *faults, **keys):
        built.append(Trial(model, faults, **keys))
        return built[-1]

    yield build
    for each in built:
        each.close()
