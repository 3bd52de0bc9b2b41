import pytest

from tests.service.processes import serve


@pytest.fixture(scope="session")
def service(tmp_path_factory):
    """One running `sojourn serve`, for the tests that do it no harm."""
    with serve(tmp_path_factory.mktemp("service")) as running:
        yield running.ready()
