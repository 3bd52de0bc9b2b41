"""The types of results, named as in the service's reference, which describes them.

Written from the OpenAPI document by `python -m tests.client.typed_dicts`. Do not edit.
"""

from typing import Any, Literal, NotRequired, TypedDict


class Swept(TypedDict):
    rows: "list[SweepRow]"


class Compared(TypedDict):
    results: "dict[str, Result]"
    differences: "dict[str, Result]"


class Errors(TypedDict):
    median: float
    p95: float


class Fault(TypedDict):
    pointer: str
    detail: str


class Percentile(TypedDict):
    percent: float
    time: float


class SkippedLine(TypedDict):
    line: int
    reason: str


class TailPoint(TypedDict):
    time: float
    probability: float


class Verification(TypedDict):
    result: "Result"
    relative_errors: dict[str, Any]


class Window(TypedDict):
    start: float
    end: float


class Gradient(TypedDict):
    value: float
    half_width: NotRequired[float]
    estimator: Literal["perturbation_analysis", "finite_difference"]


class PlanReading(TypedDict):
    measure: str
    value: float
    half_width: NotRequired[float]


class QuantilePair(TypedDict):
    probability: float
    observed: float
    fitted: float


class SweepRow(TypedDict):
    values: dict[str, Any]
    result: NotRequired["Result"]
    error: NotRequired["Problem"]


class MethodUsed(TypedDict):
    name: str
    accuracy: Literal["exact", "approximate", "bounds", "simulated"]
    typical_error: NotRequired[float]
    error_study: NotRequired["ErrorStudy"]


class RateInterval(TypedDict):
    start: float
    end: float
    count: int
    rate: float


class RateTest(TypedDict):
    varies: bool
    p_value: float
    dispersion: float
    daily: bool


class ServiceQuality(TypedDict):
    service_level: NotRequired[float]
    prob_wait: NotRequired[float]
    mean_wait: NotRequired[float]
    prob_abandon: NotRequired[float]


class CurvePoint(TypedDict):
    population: int
    populations: NotRequired[list[int]]
    system: "Measures"
    classes: NotRequired["dict[str, Measures]"]
    stations: NotRequired["dict[str, Measures]"]


class ErrorStudy(TypedDict):
    family: str
    models: int
    throughput: "Errors"
    mean_response_time: "Errors"
    mean_wait: NotRequired["Errors"]


class SimulatedDay(TypedDict):
    intervals: "list[SimulatedQuality]"
    totals: "SimulatedQuality"
    seed: int
    replications: int
    confidence: float


class SimulatedQuality(TypedDict):
    service_level: NotRequired[float]
    prob_wait: NotRequired[float]
    mean_wait: NotRequired[float]
    prob_abandon: NotRequired[float]
    half_widths: NotRequired["ServiceQuality"]


class StaffingResult(TypedDict):
    method: "MethodUsed"
    intervals: "list[StaffedInterval]"
    totals: "StaffingTotals"
    verification: NotRequired["SimulatedDay"]
    warnings: list[str]


class Problem(TypedDict):
    type: str
    title: str
    status: int
    detail: str
    code: str
    errors: NotRequired["list[Fault]"]


class ReplayResult(TypedDict):
    method: "MethodUsed"
    system: "Values"
    stations: "dict[str, ReplayedStation]"
    window: "Window"
    seed: NotRequired[int]
    warnings: list[str]


class Run(TypedDict):
    seed: int
    replications: int
    engine: str
    warmup: float
    customers: int
    cpu_seconds: float


class Fitted(TypedDict):
    count: int
    mean: float
    scv: float
    autocorrelation: float
    resolution: float | None
    fits: "list[DistributionFit]"
    warnings: list[str]


class MethodEntry(TypedDict):
    name: str
    accuracy: Literal["exact", "approximate", "bounds", "simulated"]
    kind: str
    needs: str
    gives: str
    covers: list[str]
    literature: str


class DistributionFit(TypedDict):
    distribution: dict[str, Any]
    mean: float
    scv: float
    parameters: int
    log_likelihood: float | None
    aic: float | None
    ks_statistic: float
    qq: "list[QuantilePair]"


class Paths(TypedDict):
    times: list[float]
    arrivals: list[int]
    departures: list[int]
    present: list[int]
    waiting: list[int]
    in_service: list[int]
    blocked: list[int]
    virtual_wait: list[float | None]


class Plan(TypedDict):
    values: dict[str, int | float]
    cost: float
    optimal: bool
    proof: NotRequired[Literal["monotone", "separable", "exhaustive"]]
    targets: "list[PlanReading]"
    trials: int
    result: "Result"
    warnings: list[str]


class LogReplayResult(TypedDict):
    rows: int
    skipped: "list[SkippedLine]"
    columns: dict[str, str]
    time_unit: str
    origin: NotRequired[str]
    observed: "Values"
    warnings: list[str]
    method: "MethodUsed"
    servers: int
    system: "Values"


class Result(TypedDict):
    method: "MethodUsed"
    system: "Measures"
    classes: NotRequired["dict[str, Measures]"]
    stations: NotRequired["dict[str, Measures]"]
    curve: NotRequired["list[CurvePoint]"]
    equivalent_station: NotRequired[dict[str, Any]]
    intervals: NotRequired["list[SolvedInterval]"]
    verification: NotRequired["Verification"]
    run: NotRequired["Run"]
    warnings: list[str]


class StaffingTotals(TypedDict):
    service_level: NotRequired[float]
    prob_wait: NotRequired[float]
    mean_wait: NotRequired[float]
    prob_abandon: NotRequired[float]
    volume: float
    server_time: float
    scheduled_time: float
    peak_servers: int
    peak_scheduled: int
    utilization: float


class StaffedInterval(TypedDict):
    service_level: NotRequired[float]
    prob_wait: NotRequired[float]
    mean_wait: NotRequired[float]
    prob_abandon: NotRequired[float]
    start: float
    volume: float
    offered_load: float
    servers: int
    fractional_servers: NotRequired[float]
    scheduled: int
    utilization: float
    stable: NotRequired[bool]
    meets_target: NotRequired[bool]


class LogFitResult(TypedDict):
    rows: int
    skipped: "list[SkippedLine]"
    columns: dict[str, str]
    time_unit: str
    origin: NotRequired[str]
    observed: "Values"
    warnings: list[str]
    arrivals: NotRequired["Fitted"]
    service: NotRequired["Fitted"]
    rate_profile: NotRequired["list[RateInterval]"]
    rate_test: NotRequired["RateTest"]
    model: NotRequired[dict[str, Any]]
    predicted: NotRequired["Values"]
    predicted_by: NotRequired["MethodUsed"]


class Values(TypedDict):
    utilization: NotRequired[float]
    blocked_share: NotRequired[float]
    throughput: NotRequired[float]
    mean_in_system: NotRequired[float]
    mean_in_queue: NotRequired[float]
    mean_response_time: NotRequired[float]
    mean_wait: NotRequired[float]
    prob_wait: NotRequired[float]
    prob_loss: NotRequired[float]
    prob_empty: NotRequired[float]
    wait_percentiles: NotRequired["list[Percentile]"]
    response_time_percentiles: NotRequired["list[Percentile]"]
    wait_tail: NotRequired["list[TailPoint]"]
    response_time_tail: NotRequired["list[TailPoint]"]
    state_probabilities: NotRequired[list[float]]
    prob_abandon: NotRequired[float]
    mean_wait_served: NotRequired[float]
    wait_variance: NotRequired[float]
    response_time_variance: NotRequired[float]
    wait_moments: NotRequired[list[float]]
    response_time_moments: NotRequired[list[float]]
    mean_busy_period: NotRequired[float]
    busy_period_moments: NotRequired[list[float]]
    joint_state_probabilities: NotRequired[list[list[float]]]
    state_names: NotRequired[list[str]]
    mean_time_to_absorption: NotRequired[float]
    transient: NotRequired["list[Snapshot]"]
    stable: NotRequired[bool]
    visits: NotRequired[float]
    mean_residence_time: NotRequired[float]
    departure_scv: NotRequired[float]
    bottleneck: NotRequired[str]
    half_widths: NotRequired["Values"]


class Snapshot(Values):
    time: float


class Measures(Values):
    gradients: NotRequired["dict[str, dict[str, Gradient]]"]
    lower_bounds: NotRequired["Values"]
    upper_bounds: NotRequired["Values"]
    classes: NotRequired["dict[str, Measures]"]


class SolvedInterval(Values):
    start: float
    end: NotRequired[float]
    arrival_rate: float
    servers: NotRequired[int]
    backlog: NotRequired[float]


class ReplayedStation(Values):
    customers: list[int]
    arrival_times: list[float]
    start_times: list[float | None]
    departure_times: list[float | None]
    waits: list[float | None]
    servers_used: NotRequired[list[int | None]]
    lost_customers: list[int]
    lost_times: list[float]
    paths: NotRequired["Paths"]
