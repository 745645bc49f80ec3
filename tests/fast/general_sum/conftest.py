import pytest

from fast.general_sum import method


@pytest.fixture
def without_pivoting(monkeypatch):
    """Exact pivoting rescues any small game, and would hide a fault of the other stages."""
    monkeypatch.setattr(method, "lemke_howson", lambda game, tick: iter(()))
