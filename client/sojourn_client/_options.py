"""The keyword arguments of each computation. Only type checkers hold callers to them.

Written from the OpenAPI document by `python -m tests.client.typed_dicts`. Do not edit.
"""

from collections.abc import Collection, Mapping
from typing import Any, NotRequired, TypedDict


class Sweep(TypedDict):
    solve: NotRequired[Mapping[str, Any] | None]
    simulate: NotRequired[Mapping[str, Any] | None]
    vary: Mapping[str, Any]


class Plan(TypedDict):
    solve: NotRequired[Mapping[str, Any] | None]
    simulate: NotRequired[Mapping[str, Any] | None]
    vary: Mapping[str, Any]
    goal: NotRequired[str]
    targets: Collection[Any]


class LogsFit(TypedDict):
    arrival: NotRequired[str]
    start: NotRequired[str]
    end: NotRequired[str]
    service: NotRequired[str]
    date: NotRequired[str]
    time_unit: NotRequired[str]
    date_order: NotRequired[str]
    timezone: NotRequired[str]
    servers: NotRequired[int]


class LogsReplay(TypedDict):
    arrival: NotRequired[str]
    start: NotRequired[str]
    end: NotRequired[str]
    service: NotRequired[str]
    date: NotRequired[str]
    time_unit: NotRequired[str]
    date_order: NotRequired[str]
    timezone: NotRequired[str]
    servers: NotRequired[int]


class Solve(TypedDict):
    percentiles: NotRequired[Collection[Any]]
    thresholds: NotRequired[Collection[Any]]
    state_probabilities: NotRequired[int]
    times: NotRequired[Collection[Any]]
    method: NotRequired[str]
    verify: NotRequired[bool | Mapping[str, Any]]
    curve: NotRequired[bool]
    curve_points: NotRequired[int]
    reduce: NotRequired[Collection[Any] | None]


class Staffing(TypedDict):
    interval: float | str
    volumes: Collection[Any]
    service: Mapping[str, Any]
    patience: NotRequired[Mapping[str, Any] | None]
    time_unit: NotRequired[str | None]
    target: NotRequired[Mapping[str, Any]]
    servers: NotRequired[int | Collection[Any] | None]
    shrinkage: NotRequired[float]
    verify: NotRequired[bool | Mapping[str, Any]]


class Replay(TypedDict):
    arrival_times: NotRequired[Collection[Any] | None]
    interarrival_times: NotRequired[Collection[Any] | None]
    stations: Collection[Any]
    blocking: NotRequired[str | None]
    start_time: NotRequired[float | str]
    time_unit: NotRequired[str | None]
    paths: NotRequired[bool]
    percentiles: NotRequired[Collection[Any]]
    thresholds: NotRequired[Collection[Any]]
    seed: NotRequired[int | None]


class Compare(TypedDict):
    percentiles: NotRequired[Collection[Any]]
    thresholds: NotRequired[Collection[Any]]
    state_probabilities: NotRequired[int]
    times: NotRequired[Collection[Any]]
    seed: NotRequired[int | None]
    replications: NotRequired[int]
    customers: NotRequired[int]
    duration: NotRequired[float | str | None]
    warmup: NotRequired[float | str]
    confidence: NotRequired[float]
    analysis: NotRequired[str]
    precision: NotRequired[Mapping[str, Any] | None]
    antithetic: NotRequired[bool]
    engine: NotRequired[str]
    gradients: NotRequired[bool]


class Simulate(TypedDict):
    percentiles: NotRequired[Collection[Any]]
    thresholds: NotRequired[Collection[Any]]
    state_probabilities: NotRequired[int]
    times: NotRequired[Collection[Any]]
    seed: NotRequired[int | None]
    replications: NotRequired[int]
    customers: NotRequired[int]
    duration: NotRequired[float | str | None]
    warmup: NotRequired[float | str]
    confidence: NotRequired[float]
    analysis: NotRequired[str]
    precision: NotRequired[Mapping[str, Any] | None]
    antithetic: NotRequired[bool]
    engine: NotRequired[str]
    gradients: NotRequired[bool]
