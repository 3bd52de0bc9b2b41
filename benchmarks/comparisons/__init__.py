"""Every comparison, in the order of the table."""

from benchmarks.comparisons import erlang, networks, serving, simulation, staffing

COMPARISONS = tuple(
    comparison
    for module in (simulation, networks, erlang, staffing, serving)
    for comparison in module.COMPARISONS
)
