import pytest

from tests.excel import pack
from tests.workbooks.sample import sample_book
from xlsolv.functions import registry


@pytest.fixture(scope="session")
def sample_bytes():
    return sample_book().to_bytes()


@pytest.fixture
def sample(sample_bytes, tmp_path, monkeypatch):
    """A template in the working directory."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "model.xlsm").write_bytes(sample_bytes)
    return tmp_path / "model.xlsm"


@pytest.fixture
def long_calls(monkeypatch, tmp_path_factory):
    """An empty store, and the heavy function SLOW_SQUARE, which signs the file ``computed`` there."""
    monkeypatch.setenv("XLSOLV_STORE", str(tmp_path_factory.mktemp("store")))
    functions = {**registry.functions(), "SLOW_SQUARE": pack.slow_square}
    monkeypatch.setattr(registry, "functions", lambda: functions)
