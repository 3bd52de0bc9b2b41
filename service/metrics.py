"""Prometheus metrics. Those of requests are this API's own; those of jobs come from Redis."""

from collections.abc import Iterator
from typing import Any

from prometheus_client import (
    CollectorRegistry,
    Counter,
    Histogram,
    ProcessCollector,
    generate_latest,
)
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric

_BUCKETS = (0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1, 2.5, 10, 60)
_GAUGES = {
    "jobs_unfinished": "Jobs that are queued or running.",
    "steps_waiting": "Parts and merges that wait for a worker.",
    "steps_running": "Parts and merges that a worker holds.",
    "workers": "Warm workers.",
}
_COUNTERS = {
    "jobs_submitted": "Jobs accepted.",
    "steps_retried": "Steps offered again because their worker went silent.",
    "steps_resent": "Steps offered again because their message was lost.",
}


class Metrics:
    def __init__(self) -> None:
        self._registry = CollectorRegistry()
        ProcessCollector(registry=self._registry)
        self._requests = Counter(
            "sojourn_requests", "Requests answered.", ["route", "status"], registry=self._registry
        )
        self._seconds = Histogram(
            "sojourn_request_seconds",
            "Time to answer.",
            ["route"],
            buckets=_BUCKETS,
            registry=self._registry,
        )
        self._series: dict[tuple[str, int], tuple[Any, Any]] = {}

    def count(self, route: str, status: int, seconds: float) -> None:
        if not (series := self._series.get((route, status))):
            series = self._requests.labels(route, status), self._seconds.labels(route)
            self._series[route, status] = series
        series[0].inc()
        series[1].observe(seconds)

    def exposition(self, counts: dict[str, int] | None) -> bytes:
        """`counts` are the store's, or None if Redis is down."""
        return generate_latest(self._registry) + generate_latest(_OfJobs(counts))


class _OfJobs:
    def __init__(self, counts: dict[str, int] | None) -> None:
        self._counts = counts

    def collect(self) -> Iterator[Metric]:
        counts = self._counts
        yield GaugeMetricFamily("sojourn_redis_up", "Whether Redis answered.", counts is not None)
        if counts is None:
            return
        for name, meaning in _GAUGES.items():
            yield GaugeMetricFamily(f"sojourn_{name}", meaning, counts[name])
        for name, meaning in _COUNTERS.items():
            yield CounterMetricFamily(f"sojourn_{name}", meaning, counts.get(name, 0))
        ended = CounterMetricFamily("sojourn_jobs_ended", "Jobs by outcome.", labels=["status"])
        for status in ("succeeded", "failed", "cancelled"):
            ended.add_metric([status], counts.get(status, 0))
        yield ended
