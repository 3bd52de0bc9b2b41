"""Stations whose number present is a birth-death process."""

from solvers.method import Extra, Method
from solvers.model.features import Feature
from solvers.model.queue import Queue
from solvers.queues.birth_death import infinite_servers, open_queue, state_dependent

_GIVES = "means, state probabilities, and percentiles and tails of wait and response time"
_EXTRAS = frozenset({Extra.PERCENTILES, Extra.THRESHOLDS, Extra.STATE_PROBABILITIES})

METHODS: tuple[Method[Queue], ...] = (
    Method(
        name="erlang_c",
        accuracy="exact",
        kind=Queue,
        needs="Poisson arrivals, exponential service and no limit on the line (M/M/1, M/M/c)",
        gives=_GIVES,
        literature="Erlang (1917)",
        solve=open_queue.solve,
        covers=frozenset({Feature.SEVERAL_SERVERS}),
        extras=_EXTRAS,
        cost=open_queue.cost,
    ),
    Method(
        name="erlang_b",
        accuracy="exact",
        kind=Queue,
        needs="Poisson arrivals, exponential service and no waiting room (M/M/c/c)",
        gives=_GIVES,
        literature="Erlang (1917)",
        solve=open_queue.solve,
        covers=frozenset({Feature.SEVERAL_SERVERS, Feature.NO_WAITING_ROOM}),
        objection=lambda model: None if model.capacity else "it needs `capacity` = `servers`",
        extras=_EXTRAS,
        cost=open_queue.cost,
    ),
    Method(
        name="finite_buffer",
        accuracy="exact",
        kind=Queue,
        needs="Poisson arrivals, exponential service and a `capacity`, at any load (M/M/c/K)",
        gives=_GIVES,
        literature="Erlang (1917); Morse (1958)",
        solve=open_queue.solve,
        covers=frozenset({Feature.SEVERAL_SERVERS, Feature.NO_WAITING_ROOM, Feature.FINITE_BUFFER}),
        objection=lambda model: None if model.capacity else "it needs a `capacity`",
        extras=_EXTRAS,
        cost=open_queue.cost,
    ),
    Method(
        name="infinite_servers",
        accuracy="exact",
        kind=Queue,
        needs="Poisson arrivals, exponential service and infinite servers (M/M/∞)",
        gives=_GIVES,
        literature="Palm (1943)",
        solve=infinite_servers.solve,
        covers=frozenset({Feature.INFINITE_SERVERS}),
        objection=lambda model: (
            None if model.servers == "infinite" else "it needs infinite servers"
        ),
        extras=_EXTRAS,
        cost=open_queue.closed_form_cost,
    ),
    Method(
        name="finite_source",
        accuracy="exact",
        kind=Queue,
        needs="a `population` with exponential times away and in service (M/M/c/K/N)",
        gives=_GIVES,
        literature="Engset (1918); Palm (1947)",
        solve=state_dependent.solve,
        covers=frozenset(
            {
                Feature.FINITE_SOURCE,
                Feature.SEVERAL_SERVERS,
                Feature.INFINITE_SERVERS,
                Feature.NO_WAITING_ROOM,
                Feature.FINITE_BUFFER,
            }
        ),
        objection=lambda model: None if model.population else "it needs a `population`",
        extras=_EXTRAS,
        cost=state_dependent.cost,
    ),
)
