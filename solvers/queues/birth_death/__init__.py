"""Stations whose number present is a birth-death process."""

from solvers.method import Extra, Method
from solvers.model.features import Feature
from solvers.model.queue import Queue
from solvers.queues.birth_death import (
    erlang_a,
    general_patience,
    infinite_servers,
    insensitive,
    open_queue,
    snapshots,
    state_dependent,
)

_GIVES = "means, state probabilities, and percentiles and tails of wait and response time"
_EXTRAS = frozenset({Extra.PERCENTILES, Extra.THRESHOLDS, Extra.STATE_PROBABILITIES})
_SIZES = frozenset(
    {
        Feature.FINITE_SOURCE,
        Feature.SEVERAL_SERVERS,
        Feature.INFINITE_SERVERS,
        Feature.NO_WAITING_ROOM,
        Feature.FINITE_BUFFER,
    }
)
_IMPATIENT = frozenset({Feature.SEVERAL_SERVERS, Feature.FINITE_BUFFER, Feature.PATIENCE})
_GIVES_ABANDONMENT = f"{_GIVES}; the share who abandon, and the mean wait of those served"


def _needs_patience(model: Queue) -> str | None:
    return None if model.patience and model.can_abandon else "it needs a `patience`"


_MARKOVIAN: tuple[Method[Queue], ...] = (
    Method(
        name="erlang_c",
        accuracy="exact",
        kind=Queue,
        needs="Poisson arrivals, exponential service and no limit on the line (M/M/1, M/M/c)",
        gives=f"{_GIVES}; their moments, and those of one server's busy period",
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
        covers=_SIZES,
        objection=lambda model: None if model.population else "it needs a `population`",
        extras=_EXTRAS,
        cost=state_dependent.cost,
    ),
    Method(
        name="erlang_a",
        accuracy="exact",
        kind=Queue,
        needs="Poisson arrivals, and exponential service and `patience` (M/M/c+M, M/M/c/K+M)",
        gives=_GIVES_ABANDONMENT,
        literature="Palm (1957); Garnett, Mandelbaum and Reiman (2002)",
        solve=erlang_a.solve,
        covers=_IMPATIENT,
        objection=_needs_patience,
        extras=_EXTRAS,
        cost=erlang_a.cost,
    ),
    Method(
        name="state_dependent",
        accuracy="exact",
        kind=Queue,
        needs="exponential times, with any of `balking`, `load_factors`, `patience`, `capacity` "
        "and `population`",
        gives=_GIVES_ABANDONMENT,
        literature="Feller (1939); Ancker and Gafarian (1963)",
        solve=state_dependent.solve,
        covers=_SIZES | {Feature.BALKING, Feature.LOAD_FACTORS, Feature.PATIENCE},
        extras=_EXTRAS,
        cost=state_dependent.cost,
    ),
)

METHODS: tuple[Method[Queue], ...] = (
    *map(snapshots.with_times, _MARKOVIAN),
    Method(
        name="general_patience",
        accuracy="exact",
        kind=Queue,
        needs="Poisson arrivals, exponential service and any `patience` (M/M/c+G, M/M/c/K+G)",
        gives=_GIVES_ABANDONMENT,
        literature="Baccelli and Hebuterne (1981); Movaghar (1998); Zeltyn and Mandelbaum (2005)",
        solve=general_patience.solve,
        covers=_IMPATIENT | {Feature.GENERAL_PATIENCE},
        objection=_needs_patience,
        extras=_EXTRAS,
        cost=general_patience.cost,
    ),
    Method(
        name="insensitive",
        accuracy="exact",
        kind=Queue,
        needs="any service time where no one waits, with Poisson arrivals or a `population` "
        "(M/G/c/c, M/G/∞, Engset)",
        gives=f"{_GIVES}; for M/G/∞, the state at given times",
        literature="Palm (1938); Sevastyanov (1957); Cohen (1957)",
        solve=insensitive.solve,
        covers=_SIZES
        | {Feature.GENERAL_SERVICE, Feature.GENERAL_ARRIVALS, Feature.INITIAL_CUSTOMERS},
        objection=insensitive.objection,
        extras=_EXTRAS | {Extra.TIMES},
        withheld=insensitive.withheld,
        cost=insensitive.cost,
    ),
)
