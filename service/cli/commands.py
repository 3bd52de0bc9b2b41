"""The commands that compute. Each declares its flags, and hands them on as `context.params`."""

from typer import Context

from service.cli import building, options
from service.cli.running import run


def solve(
    context: Context,
    file: options.ModelFile,
    percentiles: options.Percentiles = None,
    thresholds: options.Thresholds = None,
    state_probabilities: options.States = None,
    times: options.Times = None,
    method: options.Method = None,
    curve: options.Curve = False,
    verify: options.Verify = False,
    json: options.Json = False,
    everything: options.All = False,
    url: options.Url = None,
) -> None:
    """Analyse a model, exactly or approximately."""
    run(building.solve, context.params)


def simulate(
    context: Context,
    file: options.ModelFile,
    percentiles: options.Percentiles = None,
    thresholds: options.Thresholds = None,
    state_probabilities: options.States = None,
    times: options.Times = None,
    gradients: options.Gradients = False,
    seed: options.Seed = None,
    replications: options.Replications = None,
    customers: options.Customers = None,
    duration: options.Duration = None,
    warmup: options.Warmup = None,
    confidence: options.Confidence = None,
    json: options.Json = False,
    everything: options.All = False,
    url: options.Url = None,
) -> None:
    """Simulate a model, with confidence intervals."""
    run(building.simulate, context.params)


def compare(
    context: Context,
    files: options.ModelFiles,
    percentiles: options.Percentiles = None,
    thresholds: options.Thresholds = None,
    state_probabilities: options.States = None,
    times: options.Times = None,
    seed: options.Seed = None,
    replications: options.Replications = None,
    customers: options.Customers = None,
    duration: options.Duration = None,
    warmup: options.Warmup = None,
    confidence: options.Confidence = None,
    json: options.Json = False,
    everything: options.All = False,
    url: options.Url = None,
) -> None:
    """Simulate several models on common random numbers, each against the first."""
    run(building.compare, context.params)


def sweep(
    context: Context,
    file: options.ModelFile,
    vary: options.SweepVary = None,
    percentiles: options.Percentiles = None,
    thresholds: options.Thresholds = None,
    method: options.Method = None,
    simulate: options.Simulate = False,
    seed: options.Seed = None,
    replications: options.Replications = None,
    customers: options.Customers = None,
    duration: options.Duration = None,
    warmup: options.Warmup = None,
    confidence: options.Confidence = None,
    json: options.Json = False,
    csv: options.Csv = False,
    everything: options.All = False,
    url: options.Url = None,
) -> None:
    """Answer a model at every combination of some values."""
    run(building.sweep, context.params)


def plan(
    context: Context,
    file: options.ModelFile,
    vary: options.PlanVary = None,
    at_most: options.AtMost = None,
    at_least: options.AtLeast = None,
    goal: options.Goal = None,
    percentiles: options.Percentiles = None,
    thresholds: options.Thresholds = None,
    method: options.Method = None,
    simulate: options.Simulate = False,
    seed: options.Seed = None,
    replications: options.Replications = None,
    customers: options.Customers = None,
    duration: options.Duration = None,
    warmup: options.Warmup = None,
    confidence: options.Confidence = None,
    json: options.Json = False,
    everything: options.All = False,
    url: options.Url = None,
) -> None:
    """Find the least capacity, or the most load, that meets targets."""
    run(building.plan, context.params)


def staffing(
    context: Context,
    file: options.RequestFile,
    verify: options.Verify = False,
    json: options.Json = False,
    csv: options.Csv = False,
    everything: options.All = False,
    url: options.Url = None,
) -> None:
    """Find the servers that each interval of a day needs."""
    run(building.staffing, context.params)


def fit(
    context: Context,
    file: options.LogFile,
    servers: options.Servers = None,
    time_unit: options.TimeUnit = None,
    arrival: options.Arrival = None,
    start: options.Start = None,
    end: options.End = None,
    service: options.Service = None,
    date: options.Date = None,
    date_order: options.DateOrder = None,
    timezone: options.Timezone = None,
    json: options.Json = False,
    model_only: options.ModelOnly = False,
    everything: options.All = False,
    url: options.Url = None,
) -> None:
    """Build a model from a log, or fit distributions to `samples`."""
    run(building.fit, context.params)


def replay(
    context: Context,
    file: options.LogFile,
    percentiles: options.Percentiles = None,
    thresholds: options.Thresholds = None,
    paths: options.Paths = False,
    seed: options.Seed = None,
    servers: options.Servers = None,
    time_unit: options.TimeUnit = None,
    arrival: options.Arrival = None,
    start: options.Start = None,
    end: options.End = None,
    service: options.Service = None,
    date: options.Date = None,
    date_order: options.DateOrder = None,
    timezone: options.Timezone = None,
    json: options.Json = False,
    everything: options.All = False,
    url: options.Url = None,
) -> None:
    """Play a log, or given times, through customer by customer."""
    run(building.replay, context.params)


def methods(
    context: Context,
    json: options.Json = False,
    everything: options.All = False,
    url: options.Url = None,
) -> None:
    """List the methods of analysis."""
    run(building.methods, context.params)


ALL = (solve, simulate, compare, sweep, plan, staffing, fit, replay, methods)
