import math

import pytest

from solvers.model.errors import NotConverged
from solvers.queues.percentiles import Delay, exponential_delay, percentile
from tests.support import close


@pytest.mark.parametrize("rate", [1e-100, 1, 1e100])
@pytest.mark.parametrize("percent", [1e-100, 1e-6, 50, 99.9999999])
def test_any_time_scale_is_found_from_a_poor_guess(rate, percent):
    expected = -math.log1p(-percent / 100) if percent < 50 else math.log(100 / (100 - percent))
    delay = exponential_delay(rate)._replace(scale=1.0)
    assert percentile(delay, percent) == close(expected / rate, 1e-12)


@pytest.mark.parametrize(
    ("percent", "time"), [(5, 0), (10, 0), (10.1, 0.3), (70, 0.3), (70.1, 8), (99.999, 8)]
)
@pytest.mark.parametrize("scale", [0, 0.3, 5, 1e9])
def test_atoms_and_flat_parts_give_the_least_time(percent, time, scale):
    steps = Delay(lambda time: 0.9 if time < 0.3 else 1 - 0.7 if time < 8 else 0.0, scale)
    assert percentile(steps, percent) == time


@pytest.mark.parametrize("value", [0.5, math.nan])
def test_a_tail_that_never_falls_is_an_error(value):
    with pytest.raises(NotConverged):
        percentile(Delay(lambda time: value, 1.0), 90)
