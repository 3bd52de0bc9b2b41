"""What a caller may ask of a comparison, and the shape of its answer."""

from typing import Annotated, Self

from pydantic import Field, model_validator
from typing_extensions import TypedDict

from solvers.model.fields import Name, refuse
from solvers.model.request import Model
from solvers.model.result import Result, documented
from solvers.model.simulate_request import SimulateRequest, SimulationOptions

MOST_MODELS = 32


class CompareRequest(SimulationOptions):
    """A request to simulate several models on common random numbers."""

    models: Annotated[dict[Name, Model], Field(min_length=2, max_length=MOST_MODELS)]
    """The models by name. Each is compared with the first."""

    @model_validator(mode="after")
    def _check_options(self) -> Self:
        if self.gradients:
            refuse("A comparison has none. Ask /v1/simulate for each model's.", "gradients")
        units = {name: model.time_unit for name, model in self.models.items() if model.time_unit}
        first = next(iter(units.values()), None)
        for name, unit in units.items():
            if unit != first:
                detail = f'Results are compared in one unit. Make this "{first}", as it is above.'
                refuse(detail, "models", name, "time_unit")
        return self

    def of_model(self, name: str, seed: int) -> SimulateRequest:
        """The request to simulate one of the models."""
        given = {field: getattr(self, field) for field in self.model_fields_set - {"models"}}
        given |= {"model": self.models[name], "seed": seed}
        return SimulateRequest.model_construct(**given)


@documented
class Compared(TypedDict):
    """An answer to a comparison."""

    results: dict[str, Result]
    """Each model's own result, by name."""
    differences: dict[str, Result]
    """Each model after the first, less the first, with paired half-widths."""
