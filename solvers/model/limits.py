"""How much a request may hold, and how much work it may ask for."""

from typing import Annotated, NoReturn

from pydantic import BaseModel, Field

from solvers.model.errors import TooLarge

Seconds = Annotated[float, Field(gt=0)]
Size = Annotated[int, Field(ge=1)]


class Limits(BaseModel):
    """Each is a setting. A job keeps those that it was accepted under."""

    exact_seconds: Seconds = 60.0
    """Estimated seconds of one core past which `auto` takes an approximation, if there is one."""
    max_work_seconds: Seconds = 86_400.0
    max_grid_points: Size = 100_000

    def require(
        self, name: str, amount: float, what: str, way_out: str, pointer: str | None = None
    ) -> None:
        """Refuse an amount past the limit `name`. `what` has {} where the amount goes."""
        if not amount <= getattr(self, name):
            self._refuse(name, what.format(_number(amount)), way_out, pointer)

    def require_affordable(self, seconds: float, way_out: str) -> None:
        self.require(
            "max_work_seconds", seconds, "This would take about {} s of processor time", way_out
        )

    def _refuse(self, name: str, what: str, way_out: str, pointer: str | None) -> NoReturn:
        limit = f"the limit (SOJOURN_{name.upper()}) is {_number(getattr(self, name))}"
        raise TooLarge(f"{what}, and {limit}. {way_out}", pointer=pointer and pointer[:500])


def _number(amount: float) -> str:
    return f"{amount:,}" if isinstance(amount, int) and amount < 10**15 else f"{amount:.6g}"
