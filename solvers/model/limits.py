"""How much work a request may ask for."""

from typing import Annotated

from pydantic import BaseModel, Field

from solvers.model.errors import TooLarge


class Limits(BaseModel):
    """Bounds on estimated work, in seconds of one core. A job keeps those it was accepted under."""

    exact_seconds: Annotated[float, Field(gt=0)] = 60.0
    """Past this, `auto` takes an approximation if there is one."""
    max_work_seconds: Annotated[float, Field(gt=0)] = 86_400.0
    """Past this, a request is refused."""

    def require_affordable(self, seconds: float, way_out: str) -> None:
        if not seconds <= self.max_work_seconds:
            raise TooLarge(
                f"This would take about {seconds:.3g} s of processor time, and the limit "
                f"(SOJOURN_MAX_WORK_SECONDS) is {self.max_work_seconds:g} s. {way_out}"
            )
