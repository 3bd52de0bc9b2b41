import pytest

from tests.cli.running import MODELS


@pytest.fixture(autouse=True)
def _among_the_sample_models(monkeypatch):
    monkeypatch.chdir(MODELS)
