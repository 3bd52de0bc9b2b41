import pytest

from tests.openapi.snapshot import current_document


@pytest.fixture(scope="session")
def document():
    return current_document()
