"""Stations with several classes of customer."""

from collections.abc import Sequence
from functools import partial

from solvers.method import Extra, Method
from solvers.model.features import Feature
from solvers.model.multiclass import MulticlassQueue
from solvers.model.queue import Queue
from solvers.model.result import Accuracy
from solvers.queues.multiclass import (
    chain,
    restart,
    several_servers,
    single_server,
    symmetric,
    tails,
)
from solvers.queues.multiclass.merged import Merger

_DELAYS = frozenset({Extra.PERCENTILES, Extra.THRESHOLDS})
_FULL = "for each class: means, variances, and percentiles and tails of wait and response time"
_ALIKE = "one class, or Poisson classes of one priority and patience"


def _merging(
    one_class: Sequence[Method[Queue]], name: str, accuracy: Accuracy, needs: str, *, mixes: bool
) -> Method[MulticlassQueue]:
    merger = Merger([m for m in one_class if m.accuracy == accuracy], accuracy, mixes_rates=mixes)
    return Method(
        name=name,
        accuracy=accuracy,
        kind=MulticlassQueue,
        needs=f"{needs}, and an {accuracy} method for all of them as one queue",
        gives="what that method gives, shared out among the classes",
        literature="Khinchine (1955); Wolff (1982)",
        solve=merger.solve,
        covers=frozenset(Feature),
        objection=merger.objection,
        extras=frozenset(Extra),
        withheld=merger.withheld,
        cost=merger.cost,
        compiled=True,
    )


def _one_server(name: str, needs: str, literature: str, *order: Feature) -> Method[MulticlassQueue]:
    return Method(
        name=name,
        accuracy="exact",
        kind=MulticlassQueue,
        needs=f"Poisson classes on one server (M/G/1), {needs}",
        gives=f"{_FULL}, and state probabilities",
        literature=literature,
        solve=single_server.solve,
        covers=frozenset({Feature.GENERAL_SERVICE, *order}),
        # A request for states goes first to the chain, which also has those of the system.
        extras=_DELAYS,
        cost=single_server.cost,
    )


def methods(one_class: Sequence[Method[Queue]]) -> tuple[Method[MulticlassQueue], ...]:
    """The family's entries. Those that merge the classes draw on the methods for one class."""
    merging = partial(_merging, one_class)
    return (
        merging("merged_classes", "exact", f"{_ALIKE} with the same service", mixes=False),
        _one_server(
            "cobham",
            "in order of arrival or by non-preemptive priorities",
            "Cobham (1954); Kesten and Runnenburg (1957)",
            Feature.PRIORITY,
        ),
        _one_server(
            "preemptive_resume",
            "with preemptive-resume priorities",
            "White and Christie (1958); Miller (1960)",
            Feature.PRIORITY_RESUME,
        ),
        Method(
            name="preemptive_restart",
            accuracy="exact",
            kind=MulticlassQueue,
            needs="Poisson classes on one server (M/G/1), where a preempted service starts again",
            gives="means; variances for the first priority; "
            "percentiles and tails for the first two",
            literature="Gaver (1962)",
            solve=restart.solve,
            covers=frozenset({Feature.GENERAL_SERVICE, Feature.PRIORITY_RESTART}),
            extras=_DELAYS,
            cost=restart.cost,
        ),
        Method(
            name="erlang_priority",
            accuracy="exact",
            kind=MulticlassQueue,
            needs="Poisson classes with priorities and one exponential service time (M/M/c)",
            gives=f"{_FULL}; for a class that can be preempted, means alone",
            literature="Cobham (1954); Buzen and Bondi (1983); Kella and Yechiali (1985)",
            solve=several_servers.solve_common_rate,
            covers=frozenset({Feature.SEVERAL_SERVERS, Feature.PRIORITY, Feature.PRIORITY_RESUME}),
            objection=several_servers.common_rate_objection,
            extras=_DELAYS,
            cost=tails.cost,
        ),
        Method(
            name="symmetric_classes",
            accuracy="exact",
            kind=MulticlassQueue,
            needs="Poisson classes under processor sharing, preemptive LCFS on one server, "
            "or no line",
            gives="means and state probabilities; where there is no line, percentiles and tails",
            literature="Sevastyanov (1957); Kelly (1979)",
            solve=symmetric.solve,
            covers=symmetric.COVERS,
            objection=symmetric.objection,
            extras=_DELAYS | {Extra.STATE_PROBABILITIES},
            withheld=lambda queue: _DELAYS if queue.has_line else frozenset(),
            cost=symmetric.cost,
        ),
        merging("merged_rates", "exact", f"{_ALIKE} with exponential service", mixes=True),
        Method(
            name="mean_value_classes",
            accuracy="exact",
            kind=MulticlassQueue,
            needs="Poisson classes on one server (M/G/1), served last come first or at random",
            gives="for each class: means and the chance of waiting",
            literature="Pollaczek (1930); Khinchine (1932); Kleinrock (1965)",
            solve=single_server.solve_any_order,
            covers=frozenset({Feature.GENERAL_SERVICE, Feature.LCFS, Feature.RANDOM}),
            cost=single_server.any_order_cost,
        ),
        Method(
            name="priority_chain",
            accuracy="exact",
            kind=MulticlassQueue,
            needs="Poisson classes with a priority each, and exponential service and patience",
            gives="means and state probabilities for each class, "
            "and of two classes their joint ones",
            literature="Miller (1981); Gail, Hantler and Taylor (1988, 1992)",
            solve=chain.solve,
            covers=frozenset(
                {
                    Feature.SEVERAL_SERVERS,
                    Feature.FINITE_BUFFER,
                    Feature.PATIENCE,
                    Feature.PRIORITY,
                    Feature.PRIORITY_RESUME,
                }
            ),
            objection=chain.objection,
            extras=frozenset({Extra.STATE_PROBABILITIES}),
            cost=chain.cost,
            compiled=True,
        ),
        merging(
            "merged_classes_approximate",
            "approximate",
            f"{_ALIKE} with the same or exponential service",
            mixes=True,
        ),
        Method(
            name="bondi_buzen",
            accuracy="approximate",
            kind=MulticlassQueue,
            needs="Poisson classes (M/G/c), by priorities or in an order blind to class",
            gives="for each class: means and the chance of waiting",
            literature="Cobham (1954); Bondi and Buzen (1984); Whitt (1993)",
            solve=several_servers.solve_scaled,
            covers=frozenset(
                {
                    Feature.SEVERAL_SERVERS,
                    Feature.GENERAL_SERVICE,
                    Feature.LCFS,
                    Feature.RANDOM,
                    Feature.PRIORITY,
                    Feature.PRIORITY_RESUME,
                }
            ),
            cost=several_servers.scaled_cost,
        ),
    )
