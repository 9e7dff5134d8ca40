import pytest

from real_time import install


@pytest.fixture
def panel(monkeypatch, tmp_path):
    return install(monkeypatch, tmp_path)
