"""The distributions that a model may use."""

from typing import TYPE_CHECKING, Annotated, Any, TypeAlias

from pydantic import BeforeValidator

from solvers.model.distributions.absorption import Phases
from solvers.model.distributions.base import Distribution
from solvers.model.distributions.bounded import Triangular, Uniform
from solvers.model.distributions.discrete import Empirical, Geometric
from solvers.model.distributions.gamma import Deterministic, Erlang, Exponential, Gamma, General
from solvers.model.distributions.long_tailed import (
    GeneralizedExponential,
    Lognormal,
    Pareto,
    Weibull,
)
from solvers.model.distributions.markovian import Markovian
from solvers.model.distributions.phases import (
    BalancedHyperexponential,
    Coxian,
    Hyperexponential,
    PhaseType,
)
from solvers.model.distributions.schedule import Schedule
from solvers.model.fields import one_of, refuse

__all__ = [
    "AnyArrivals",
    "AnyDistribution",
    "BalancedHyperexponential",
    "Coxian",
    "Deterministic",
    "Distribution",
    "Empirical",
    "Erlang",
    "Exponential",
    "Gamma",
    "General",
    "GeneralizedExponential",
    "Geometric",
    "Hyperexponential",
    "Lognormal",
    "Markovian",
    "Pareto",
    "PhaseType",
    "Phases",
    "Schedule",
    "Triangular",
    "Uniform",
    "Weibull",
]


def _type_of(value: Any) -> str:
    if not isinstance(value, dict):
        return getattr(value, "type", "exponential")
    return str(value.get("type", "general" if "scv" in value or "std" in value else "exponential"))


def _hyperexponential_form(value: Any) -> str:
    listed = isinstance(value, Hyperexponential) or (
        isinstance(value, dict) and ("means" in value or "probabilities" in value)
    )
    return "branches" if listed else "moments"


def _not_a_process(value: Any) -> Any:
    if _type_of(value) == "markovian":
        refuse(
            'Only `arrivals` can be "markovian". For independent times made of phases, use '
            '"type": "phase_type".',
            "type",
        )
    if _type_of(value) == "schedule":
        refuse('Only `arrivals` can follow a "schedule". Choose another type.', "type")
    return value


TYPES = {
    "exponential": Exponential,
    "deterministic": Deterministic,
    "erlang": Erlang,
    "gamma": Gamma,
    "general": General,
    "lognormal": Lognormal,
    "weibull": Weibull,
    "pareto": Pareto,
    "generalized_exponential": GeneralizedExponential,
    "hyperexponential": one_of(
        {"branches": Hyperexponential, "moments": BalancedHyperexponential}, _hyperexponential_form
    ),
    "coxian": Coxian,
    "phase_type": PhaseType,
    "uniform": Uniform,
    "triangular": Triangular,
    "empirical": Empirical,
    "geometric": Geometric,
}

if TYPE_CHECKING:
    AnyDistribution: TypeAlias = Distribution
    AnyArrivals: TypeAlias = Distribution
else:
    AnyDistribution = Annotated[one_of(TYPES, _type_of), BeforeValidator(_not_a_process)]
    AnyArrivals = one_of(TYPES | {"markovian": Markovian, "schedule": Schedule}, _type_of)
