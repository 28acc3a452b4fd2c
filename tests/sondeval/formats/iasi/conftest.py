import pytest

from sondeval import read_spectra


@pytest.fixture(scope="session")
def real_spectra(shared):
    return read_spectra(shared / "iasi" / "ias1_240.bufr")


@pytest.fixture(autouse=True)
def _no_eigenvectors(monkeypatch):
    monkeypatch.delenv("SONDEVAL_EIGENVECTORS", raising=False)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "product"
