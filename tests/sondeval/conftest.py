import pytest

from sondeval import load_fast_model
from sondeval.radiance.line_by_line import LineByLineModel
from sondeval.radiance.spectroscopy.database import Spectroscopy
from sondeval.radiance.training.references import read_reference
from sondeval.simulation.flights import Truth
from tests.sondeval.made_files import spectroscopy_folder
from tests.sondeval.support import standard_sounding


@pytest.fixture(scope="session")
def model():
    return load_fast_model()


@pytest.fixture(scope="session")
def line_by_line(shared):
    return LineByLineModel(Spectroscopy.load(shared / "spectroscopy"))


@pytest.fixture(scope="session")
def references(shared):
    return {path.stem: read_reference(path) for path in (shared / "references").glob("*.nc")}


@pytest.fixture(scope="session")
def made_spectroscopy(tmp_path_factory):
    return spectroscopy_folder(tmp_path_factory.mktemp("spectroscopy"))


@pytest.fixture(scope="session")
def sonde():
    return standard_sounding()


@pytest.fixture(scope="session")
def truth(sonde):
    return Truth.of(sonde)


@pytest.fixture(scope="session")
def spectrum(truth):
    """Simulated by the fast model, with noise."""
    return truth.spectrum(seed=1)


@pytest.fixture
def saved(tmp_path):
    """Writes text or bytes to a file whose name says nothing of its format."""

    def save(content, name="input"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save
