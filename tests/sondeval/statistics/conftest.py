import pytest

from sondeval.statistics.analysis import analyse


@pytest.fixture
def path(tmp_path):
    return tmp_path / "pairs.nc"


@pytest.fixture
def every():
    """A method's result for all pairs."""
    return lambda path, method, **more: analyse(path, method, **more).sel(selection="all")
