"""The shape of an answer, the same whether it was solved or simulated."""

from typing import Any, Literal, NotRequired

from pydantic import ConfigDict, with_config
from typing_extensions import TypedDict

Accuracy = Literal["exact", "approximate", "bounds", "simulated"]

documented = with_config(ConfigDict(use_attribute_docstrings=True))


@documented
class Percentile(TypedDict):
    """A percentile of the wait or of the response time."""

    percent: float
    """The share of customers, from 0 to 100."""
    time: float
    """The least time that so many do not exceed."""


@documented
class TailPoint(TypedDict):
    """A point on the tail of the wait or of the response time."""

    time: float
    """One of the request's `thresholds`."""
    probability: float
    """The chance of taking longer than that."""


@documented
class Values(TypedDict, total=False):
    """Measures of one place. Those that the method cannot give are left out."""

    utilization: float
    """Mean share of the servers that are serving, from 0 to 1."""
    blocked_share: float
    """Mean share of the servers that are held by blocking, or by a finished sub-job of a fork."""
    throughput: float
    """Completed services (of a station), or customers or cycles (of the system), per time unit."""
    mean_in_system: float
    """Time average of the customers present."""
    mean_in_queue: float
    """Time average of the customers waiting."""
    mean_response_time: float
    """Mean time present, over admitted customers: per visit, or end to end for the system."""
    mean_wait: float
    """Mean time present without being served or blocked, over admitted customers."""
    prob_wait: float
    """Share of admitted customers who cannot start at once."""
    prob_loss: float
    """Share of offered customers who are turned away."""
    prob_empty: float
    """Share of time with no one present."""
    wait_percentiles: list[Percentile]
    """For the request's `percentiles`, in order."""
    response_time_percentiles: list[Percentile]
    """For the request's `percentiles`, in order."""
    wait_tail: list[TailPoint]
    """For the request's `thresholds`, in order."""
    response_time_tail: list[TailPoint]
    """For the request's `thresholds`, in order."""
    state_probabilities: list[float]
    """Shares of time with 0, 1, 2, ... present. Of a chain: in each of its states."""
    prob_abandon: float
    """Share of admitted customers who leave unserved."""
    mean_wait_served: float
    """Mean wait of the customers who are served in the end."""
    wait_variance: float
    """Variance of the wait."""
    response_time_variance: float
    """Variance of the response time."""
    wait_moments: list[float]
    """The mean of the wait, of its square and so on, as far as they are finite."""
    response_time_moments: list[float]
    """The mean of the response time, of its square and so on, as far as they are finite."""
    mean_busy_period: float
    """Mean time from the start of a service after idleness until the station is next empty."""
    busy_period_moments: list[float]
    """The first to fourth moments of the busy period, as far as they are finite."""
    joint_state_probabilities: list[list[float]]
    """Of two classes: entry [i][j] is the share of time with i of the first and j of the second."""
    state_names: list[str]
    """Of a chain with named states: the name for each entry of `state_probabilities`."""
    mean_time_to_absorption: float
    """Of a chain: the mean time, from `initial`, until it enters a closed class of states."""
    transient: "list[Snapshot]"
    """For the request's `times`, in order."""
    stable: bool
    """False for a class whose line grows without end, and its system. They then have no times."""
    visits: float
    """Mean visits to a station by one customer, or in one cycle."""
    mean_residence_time: float
    """Mean time at a station of one customer or cycle, over all visits."""
    departure_scv: float
    """Variance over squared mean of the time between departures, less those straight back."""
    bottleneck: str
    """The station that limits the throughput."""
    half_widths: "Values"
    """Of a simulation: half the width of each measure's confidence interval."""


@documented
class Snapshot(Values):
    """The measures at one moment."""

    time: float
    """One of the request's `times`."""


@documented
class Gradient(TypedDict):
    """How much a measure rises for each unit that a field does."""

    value: float
    """The derivative of the measure by the field."""
    half_width: NotRequired[float]
    """Half the width of its confidence interval."""
    estimator: Literal["perturbation_analysis", "finite_difference"]
    """From the run itself, or from runs on common random numbers with the field moved."""


@documented
class Measures(Values, total=False):
    """Measures of a system, a station or a class. Those that the method lacks are left out."""

    gradients: dict[str, dict[str, Gradient]]
    """For the request's `gradients`: by measure, then by a JSON Pointer into the model."""
    lower_bounds: Values
    """What each measure is proven not to be below."""
    upper_bounds: Values
    """What each measure is proven not to be above."""
    classes: "dict[str, Measures]"
    """Of a station: the measures of each class that comes to it, by name."""


@documented
class Errors(TypedDict):
    """Absolute relative errors: 0.05 is 5%."""

    median: float
    """Half of the models had a smaller error."""
    p95: float
    """The 95th percentile."""


@documented
class ErrorStudy(TypedDict):
    """A method's errors on random models."""

    family: str
    """The models, as the manual's page on accuracy names them."""
    models: int
    """How many."""
    throughput: Errors
    """Of the throughput."""
    mean_response_time: Errors
    """Of the mean response time."""
    mean_wait: NotRequired[Errors]
    """Of the mean wait, where the study measured it."""


@documented
class MethodUsed(TypedDict):
    """The method that gave an answer."""

    name: str
    """The method. /v1/methods lists those that `solve` can use."""
    accuracy: Accuracy
    """How far the numbers can be trusted."""
    typical_error: NotRequired[float]
    """Of an approximation: its median relative error on models like this one."""
    error_study: NotRequired[ErrorStudy]
    """Where that figure comes from."""


@documented
class Run(TypedDict):
    """How a simulation was run."""

    seed: int
    """Send this again to get the same numbers."""
    replications: int
    """How many independent runs were made."""
    engine: str
    """The engine that ran them."""
    warmup: float
    """What each replication left out at its start, in the unit of the run length."""
    customers: int
    """All the customers that were measured."""
    cpu_seconds: float
    """Processor time, summed over the workers."""


@documented
class CurvePoint(TypedDict):
    """A closed network at a smaller population."""

    population: int
    """Of all its closed classes together."""
    populations: NotRequired[list[int]]
    """With several classes: of each, in the listed order."""
    system: Measures
    """Measures of the whole network."""
    classes: NotRequired[dict[str, Measures]]
    """Measures of each class of customer, by name."""
    stations: NotRequired[dict[str, Measures]]
    """Measures of each station, by name."""


@documented
class SolvedInterval(Values):
    """A stretch of time in which neither the rate of arrivals nor the servers change."""

    start: float
    """When it begins."""
    end: NotRequired[float]
    """When it ends. Left out if it lasts for ever."""
    arrival_rate: float
    """Arrivals offered per time unit."""
    servers: NotRequired[int]
    """How many are on duty. Left out for infinite servers."""
    backlog: NotRequired[float]
    """Of an interval that is overloaded or inherits a line: the customers carried past its end."""


@documented
class Verification(TypedDict):
    """A check of an answer by simulation."""

    result: "Result"
    """The simulation's."""
    relative_errors: dict[str, Any]
    """Solved over simulated, less 1, under `system`, `classes` and `stations`."""


@documented
class Result(TypedDict):
    """An answer."""

    method: MethodUsed
    """What gave it."""
    system: Measures
    """Measures of the whole model."""
    classes: NotRequired[dict[str, Measures]]
    """Measures of each class of customer, by name."""
    stations: NotRequired[dict[str, Measures]]
    """Measures of each station of a network, by name."""
    curve: NotRequired[list[CurvePoint]]
    """For the request's `curve`: the network at rising populations, ending with its own."""
    equivalent_station: NotRequired[dict[str, Any]]
    """For the request's `reduce`: one station, for a model, that stands for those named."""
    intervals: NotRequired[list[SolvedInterval]]
    """Of a queue with a schedule or a shift plan: the measures of each interval, in order."""
    verification: NotRequired[Verification]
    """For the request's `verify`."""
    run: NotRequired[Run]
    """Of a simulation: how it was run."""
    warnings: list[str]
    """What to know before relying on the numbers."""


@documented
class MethodEntry(TypedDict):
    """A method of analysis."""

    name: str
    """What to send as `method`."""
    accuracy: Accuracy
    """How far its numbers can be trusted."""
    kind: str
    """The kind of model that it takes."""
    needs: str
    """What the model must be like."""
    gives: str
    """The measures that it gives."""
    covers: list[str]
    """The features that the model may have."""
    literature: str
    """Whose method it is."""
