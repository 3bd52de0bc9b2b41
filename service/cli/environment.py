"""What the environment says about how to run."""

import os
from typing import TYPE_CHECKING, Any

from service.startup import CannotStart

if TYPE_CHECKING:
    from service.settings import Settings


def read_settings(**flags: Any) -> "Settings":
    """The flags that were given, then the SOJOURN_* variables, then the defaults."""
    from pydantic import ValidationError

    from service.settings import Settings

    try:
        return Settings(**{name: value for name, value in flags.items() if value is not None})
    except ValidationError as failure:
        error = failure.errors()[0]
        name = str(error["loc"][0])
        given = flags.get(name) is not None
        source = f"--{name.replace('_', '-')}" if given else f"SOJOURN_{name.upper()}"
        raise CannotStart(f"{source}: {error['msg'].removeprefix('Value error, ')}.") from None


def use_one_thread() -> None:
    """A thread count would change the last digits of a sum. Call this before numpy is imported."""
    for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"):
        os.environ.setdefault(variable, "1")
