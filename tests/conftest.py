import pytest
from hypothesis import HealthCheck, settings
from hypothesis.internal.conjecture import providers

from tests.service.processes import Api, serve

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")
# Hypothesis also draws the literals of whatever code is imported, and has no setting for that. The
# examples would change with every edit, and with the order in which the test files run.
providers._get_local_constants = lambda: providers._local_constants


@pytest.fixture(scope="session")
def service(tmp_path_factory):
    """One running `sojourn serve`, for the tests that do it no harm."""
    with serve(tmp_path_factory.mktemp("service")) as running:
        yield running.ready()


@pytest.fixture(autouse=True)
def _no_jobs_left(request):
    """The jobs of a test end with it, so that their keys and workers are free for the next."""
    # Some tests have a parameter of that name, which is a service time.
    shared = request.getfixturevalue("service") if "service" in request.fixturenames else None
    yield
    if isinstance(shared, Api):
        shared.delete_jobs()
