"""The exact Markov chain of a finite network."""

from typing import Any

from solvers.method import Extra, Method
from solvers.model.features import Feature
from solvers.model.network import Network
from solvers.model.validation import echo
from solvers.networks.markov import steady
from solvers.networks.markov.size import count_states
from solvers.networks.markov.stops import phase_count

__all__ = ["METHODS", "count_states"]


def _objection(model: Network) -> str | None:
    network = model.resolved
    (customers,) = network.classes
    if customers.route.routing is None:
        return "it needs `routing`, not `visits`"
    for index, service in customers.service.items():
        node = network.stations[index]
        if customers.is_open and node.capacity is None:
            return f"it needs a `capacity` at station {echo(node.name)}, as the network is open"
        for field, time in (("service", service), ("arrivals", customers.arrivals.get(index))):
            if time and not phase_count(time):
                return (
                    f"it needs the `{field}` of station {echo(node.name)} made of phases "
                    "(exponential, erlang, hyperexponential, coxian or phase_type)"
                )
    return None


METHODS: tuple[Method[Any], ...] = (
    Method(
        name="markov_chain",
        accuracy="exact",
        kind=Network,
        needs=(
            "a network of one class, closed or with a capacity at every station, with phase-type "
            "times, any blocking rules, and at most 500,000 states"
        ),
        gives="means, blocked shares, chances of loss and of waiting, and state probabilities",
        literature=(
            "Balsamo, de Nitto Personé and Onvural (2001); Grassmann, Taksar and Heyman (1985)"
        ),
        solve=steady.solve,
        covers=frozenset(
            {
                Feature.OPEN,
                Feature.CLOSED,
                Feature.SEVERAL_SERVERS,
                Feature.INFINITE_SERVERS,
                Feature.FINITE_BUFFER,
                Feature.NO_WAITING_ROOM,
                Feature.GENERAL_ARRIVALS,
                Feature.GENERAL_SERVICE,
                Feature.INSENSITIVE_SERVICE,
                Feature.LOAD_FACTORS,
                Feature.REJECT,
                Feature.AFTER_SERVICE,
                Feature.BEFORE_SERVICE,
                Feature.REPEAT_RANDOM,
                Feature.REPEAT_FIXED,
            }
        ),
        objection=_objection,
        extras=frozenset({Extra.STATE_PROBABILITIES}),
        cost=steady.cost,
        states=lambda model: count_states(model.resolved),
        compiled=True,
    ),
)
