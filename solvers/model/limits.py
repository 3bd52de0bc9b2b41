"""How much a request may hold, and how much work it may ask for."""

from typing import Annotated, Any, NoReturn

from pydantic import BaseModel, Field

from solvers.model.errors import TooLarge, pointer_to

Seconds = Annotated[float, Field(gt=0)]
Size = Annotated[int, Field(ge=1)]

_LISTS = {"stations": "max_stations", "classes": "max_classes"}


class Limits(BaseModel):
    """Each is a setting. A job keeps those that it was accepted under."""

    exact_seconds: Seconds = 60.0
    """Estimated seconds of one core past which `auto` takes an approximation, if there is one."""
    max_work_seconds: Seconds = 86_400.0
    max_nesting: Annotated[int, Field(ge=1, le=200)] = 32
    max_list_length: Size = 20_000_000
    max_stations: Size = 100_000
    max_classes: Size = 1000
    max_states: Size = 10_000_000
    max_grid_points: Size = 100_000
    max_result_bytes: Size = 256 * 2**20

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

    def require_deliverable(self, size: int) -> None:
        self.require("max_result_bytes", size, "The result is {} bytes", "Ask for fewer measures.")

    def require_modest(self, value: Any, path: tuple[str | int, ...] = ()) -> None:
        """Refuse a document that is too deep or too long, before any work goes into it."""
        if len(path) >= self.max_nesting:
            self._refuse(
                "max_nesting", "The request is nested too deeply", "Flatten it.", pointer_to(path)
            )
        limit = "max_list_length"
        if path and type(value) is list:
            limit = _LISTS.get(str(path[-1]), limit)
        if len(value) > getattr(self, limit):
            self.require(limit, len(value), "This has {} entries", "Give fewer.", pointer_to(path))
        if type(value) is list and {dict, list}.isdisjoint(map(type, value)):
            return
        for key, item in value.items() if type(value) is dict else enumerate(value):
            if type(item) is dict or type(item) is list:
                self.require_modest(item, (*path, key))

    def _refuse(self, name: str, what: str, way_out: str, pointer: str | None) -> NoReturn:
        limit = f"the limit (SOJOURN_{name.upper()}) is {_number(getattr(self, name))}"
        raise TooLarge(f"{what}, and {limit}. {way_out}", pointer=pointer and pointer[:500])


def _number(amount: float) -> str:
    return f"{amount:,}" if isinstance(amount, int) and amount < 10**15 else f"{amount:.6g}"
