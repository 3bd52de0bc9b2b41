"""The client that blocks. `_async` mirrors it, and `_calls` holds what both do."""

import time
from collections.abc import Collection, Iterator, Mapping
from functools import partial
from typing import Any, Self, Unpack

import httpx

from sojourn_client import _calls, _options, results
from sojourn_client._calls import CSV, JSON, Handle, Progress
from sojourn_client._encoding import LogFile
from sojourn_client._link import RETRY_SECONDS, Link, Steps, Value


class Client:
    """A Sojourn service. Threads may share one.

    `url` defaults to SOJOURN_URL and then to http://127.0.0.1:8000, and `api_key` to
    SOJOURN_API_KEY. A request that meets a passing fault is tried again for `retry_seconds`.
    `http_client` is one of your own, for certificates or proxies; it stays yours to close.

    A computation returns its result, whether the service answers at once or makes a job.
    `progress` is called with the share done. After `timeout` seconds it raises `TimedOut`, and the
    job goes on. Ctrl-C cancels the job.
    """

    def __init__(
        self,
        url: str | None = None,
        *,
        api_key: str | None = None,
        retry_seconds: float = RETRY_SECONDS,
        http_client: httpx.Client | None = None,
    ) -> None:
        self._link = Link(url, api_key, retry_seconds)
        self._owns_http = http_client is None
        self._http = http_client or httpx.Client(**self._link.http_options())

    @property
    def url(self) -> str:
        """The service's address, without any password."""
        return self._link.url

    def __repr__(self) -> str:
        return f"Client({self.url!r})"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """Close the connections. Jobs go on."""
        if self._owns_http:
            self._http.close()

    def solve(
        self,
        model: Mapping[str, Any],
        *,
        progress: Progress | None = None,
        timeout: float | None = None,
        **fields: Unpack[_options.Solve],
    ) -> results.Result:
        """Analyse a model, exactly or approximately."""
        return self._compute("solve", {"model": model, **fields}, progress, timeout)

    def simulate(
        self,
        model: Mapping[str, Any],
        *,
        progress: Progress | None = None,
        timeout: float | None = None,
        **fields: Unpack[_options.Simulate],
    ) -> results.Result:
        """Simulate a model, with confidence intervals."""
        return self._compute("simulate", {"model": model, **fields}, progress, timeout)

    def compare(
        self,
        models: Mapping[str, Mapping[str, Any]],
        *,
        progress: Progress | None = None,
        timeout: float | None = None,
        **fields: Unpack[_options.Compare],
    ) -> results.Compared:
        """Simulate several models on common random numbers, each against the first."""
        return self._compute("compare", {"models": models, **fields}, progress, timeout)

    def replay(
        self,
        *,
        progress: Progress | None = None,
        timeout: float | None = None,
        **fields: Unpack[_options.Replay],
    ) -> results.ReplayResult:
        """Replay given arrival and service times, customer by customer."""
        return self._compute("replay", fields, progress, timeout)

    def sweep(
        self,
        *,
        progress: Progress | None = None,
        timeout: float | None = None,
        **fields: Unpack[_options.Sweep],
    ) -> results.Swept:
        """Solve or simulate at every point of a grid."""
        return self._compute("sweep", fields, progress, timeout)

    def plan(
        self,
        *,
        progress: Progress | None = None,
        timeout: float | None = None,
        **fields: Unpack[_options.Plan],
    ) -> results.Plan:
        """Find the least capacity, or the most load, that meets targets."""
        return self._compute("plan", fields, progress, timeout)

    def staffing(
        self,
        *,
        progress: Progress | None = None,
        timeout: float | None = None,
        **fields: Unpack[_options.Staffing],
    ) -> results.StaffingResult:
        """Find the servers that each interval needs."""
        return self._compute("staffing", fields, progress, timeout)

    def fit(
        self,
        samples: Collection[float],
        *,
        progress: Progress | None = None,
        timeout: float | None = None,
        **fields: Any,
    ) -> results.Fitted:
        """Fit distributions to samples."""
        return self._compute("fit", {"samples": samples, **fields}, progress, timeout)

    def logs_fit(
        self,
        file: LogFile,
        *,
        progress: Progress | None = None,
        timeout: float | None = None,
        **fields: Unpack[_options.LogsFit],
    ) -> results.LogFitResult:
        """Make a model from a log: a path, bytes or a binary file."""
        return self._compute("logs/fit", {"file": file, **fields}, progress, timeout)

    def logs_replay(
        self,
        file: LogFile,
        *,
        progress: Progress | None = None,
        timeout: float | None = None,
        **fields: Unpack[_options.LogsReplay],
    ) -> results.LogReplayResult:
        """Replay a log: a path, bytes or a binary file."""
        return self._compute("logs/replay", {"file": file, **fields}, progress, timeout)

    def run(
        self,
        operation: str,
        request: Mapping[str, Any],
        *,
        progress: Progress | None = None,
        timeout: float | None = None,
    ) -> dict[str, Any]:
        """The result of `POST /v1/{operation}`. A log goes under `file`, beside its query."""
        return self._compute(operation, request, progress, timeout)

    def csv(
        self,
        operation: str,
        request: Mapping[str, Any],
        *,
        progress: Progress | None = None,
        timeout: float | None = None,
    ) -> str:
        """As `run`, for a result that is a table: that of `sweep` or `staffing`."""
        return self._compute(operation, request, progress, timeout, CSV)

    def submit(
        self, operation: str, request: Mapping[str, Any], *, idempotency_key: str | None = None
    ) -> "Job":
        """Make a job and return at once. The same key and request give the same job."""
        steps = _calls.submit(self._link, operation, request, idempotency_key)
        return Job(self, self._drive(steps))

    def job(self, job_id: str) -> "Job":
        """The job with this id."""
        return Job(self, self._drive(_calls.read(self._link, job_id)))

    def jobs(self, *, status: str | None = None, page_size: int = 100) -> Iterator["Job"]:
        """Every job, or those with one status, newest first. Pages are fetched as needed."""
        path = _calls.first_page(status, page_size)
        while path:
            page = self._drive(_calls.get(self._link, path, "jobs", "next"))
            for document in page["jobs"]:
                yield Job(self, document)
            path = page["next"]

    def cancel_job(self, job_id: str) -> "Job":
        """Stop a job's work and keep its record. One that has ended stays as it is."""
        return Job(self, self._drive(_calls.cancel(self._link, job_id)))

    def delete_job(self, job_id: str) -> None:
        """Stop a job's work and remove its record."""
        self._drive(_calls.delete(self._link, job_id))

    def methods(self) -> list[results.MethodEntry]:
        """The methods of analysis, in the order in which `auto` tries them."""
        catalogue = self._drive(_calls.get(self._link, "/v1/methods", "methods"))
        return catalogue["methods"]

    def health(self) -> dict[str, Any]:
        """Raise unless the API is alive. It is asked once."""
        return self._drive(_calls.probe(self._link, "/healthz", 0))

    def readiness(self, *, wait: float = 0) -> dict[str, Any]:
        """Raise, with the reason, unless jobs can run now or within `wait` seconds."""
        return self._drive(_calls.probe(self._link, "/readyz", wait))

    def metrics(self) -> str:
        """The service's metrics, in Prometheus's text format."""
        return self._drive(_calls.metrics(self._link))

    def openapi(self) -> dict[str, Any]:
        """The service's OpenAPI document."""
        return self._drive(_calls.get(self._link, "/openapi.json", "openapi"))

    def _compute(
        self,
        operation: str,
        request: Mapping[str, Any],
        progress: Progress | None,
        timeout: float | None,
        accept: str = JSON,
    ) -> Any:
        handle = partial(Job, self)
        return self._drive(
            _calls.compute(self._link, operation, request, handle, progress, timeout, accept)
        )

    def _drive(self, steps: Steps[Value]) -> Value:
        outcome: Any = None
        while True:
            try:
                failed = isinstance(outcome, BaseException)
                step = steps.throw(outcome) if failed else steps.send(outcome)
            except StopIteration as end:
                return end.value
            try:
                outcome = self._perform(step)
            except BaseException as error:  # noqa: BLE001 (the steps handle it, or raise it again)
                outcome = error

    def _perform(self, step: dict[str, Any] | float) -> httpx.Response | None:
        if isinstance(step, dict):
            return self._http.request(**step)
        time.sleep(step)
        return None


class Job(Handle):
    """Work on the service. Its attributes are as last seen, and `refresh` looks again."""

    def __init__(self, client: Client, document: dict[str, Any]) -> None:
        super().__init__(document)
        self._client = client

    def result(
        self, *, progress: Progress | None = None, timeout: float | None = None
    ) -> dict[str, Any]:
        """Wait for the result, or raise the job's error. An interruption leaves the job running."""
        return self._wait(progress, timeout, JSON)

    def csv(self, *, progress: Progress | None = None, timeout: float | None = None) -> str:
        """As `result`, for one that is a table."""
        return self._wait(progress, timeout, CSV)

    def refresh(self) -> Self:
        """Read the job again."""
        self.document = self._client.job(self.id).document
        return self

    def cancel(self) -> Self:
        """Stop the work and keep the record. A job that has ended stays as it is."""
        self.document = self._client.cancel_job(self.id).document
        return self

    def delete(self) -> None:
        """Stop the work and remove the record."""
        self._client.delete_job(self.id)

    def _wait(self, progress: Progress | None, timeout: float | None, accept: str) -> Any:
        steps = _calls.wait(self._client._link, self, progress, timeout, accept)
        return self._client._drive(steps)
