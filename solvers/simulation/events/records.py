"""The state of a run. Every link between records is an index, and `NONE` is no link."""

from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np

# One element of a structured array. In compiled code, its fields are attributes.
Record = Any
Records = Any

NONE = -1
# Destinations that are no station.
OUT, UNDECIDED = -1, -2
# Stands for infinite servers, or no capacity.
UNLIMITED = 2**60


class Event(IntEnum):
    """What a token's timer means. At equal times they happen in this order."""

    SHIFT = 0
    COMPLETION = 1
    RETURN = 2
    ABANDONMENT = 3
    TRANSFER = 4
    """A served customer goes on, having let the other departures of this instant go first."""
    PLACEMENT = 5
    THOUGHT = 6
    ARRIVAL = 7


class Stage(IntEnum):
    ELSEWHERE = 0
    WAITING = 1
    SERVING = 2
    SHARING = 3
    HELD = 4
    """On a server, until there is room at its destination."""
    BLOCKED = 5
    """Served, and holding its server."""
    JOINING = 6
    """A finished sub-job that holds its server."""


class Order(IntEnum):
    FCFS = 0
    LCFS = 1
    LCFS_PREEMPTIVE = 2
    RANDOM = 3
    PROCESSOR_SHARING = 4
    PRIORITY = 5
    PRIORITY_RESUME = 6
    PRIORITY_RESTART = 7
    SHORTEST_JOB = 8
    SHORTEST_REMAINING = 9


class Dispatch(IntEnum):
    SHARED = 0
    SHORTEST_WAIT = 1
    SHORTEST_RESPONSE = 2
    SHORTEST_QUEUE = 3
    TWO_CHOICES = 4
    ROUND_ROBIN = 5
    RANDOM = 6


class Policy(IntEnum):
    ALWAYS_ON = 0
    MULTIPLE = 1
    SINGLE = 2
    SETUP = 3
    THRESHOLD = 4


class Rule(IntEnum):
    REJECT = 0
    AFTER_SERVICE = 1
    BEFORE_SERVICE = 2
    REPEAT_RANDOM = 3
    REPEAT_FIXED = 4


class Halt(IntEnum):
    """Why the loop returned."""

    UPKEEP = 0
    REACHED = 1
    NOTHING_LEFT = 2


def _record(*, reals: str = "", counts: str = "", links: str = "", flags: str = "") -> Any:
    kinds = (reals, np.float64), (counts, np.int64), (links, np.int32), (flags, np.bool_)
    return np.dtype([(name, kind) for names, kind in kinds for name in names.split()], align=True)


# A customer, a sub-job, or the timer of a stream of arrivals, a shift plan or a vacation.
TOKEN = _record(
    reals="""
        due since arrived started entered waited total_waited
        demand remaining pace mark key position
    """,
    counts="ticket queued_as precedence ordinal copies stops",
    links="""
        event slot stage group cell desk server target
        child sibling prior before after parent next_part parts_left parts_active customer
    """,
    flags="inside delayed closes turned_away placed",
)
# A node of the calendar. The `free_slot`s from place `control.timers` on are the slots not in use.
TIMER = _record(reals="key", links="token free_slot")

# At a `watched` station, every change unsettles its desk, and those in service are listed.
STATION = _record(
    reals="multiplication",
    counts="capacity present admitted threshold servers on_duty turn dispatched",
    links="""
        order dispatch policy rule first_desk desks first_server blocked_line
        balking balking_count factors factor_count shifts shift_count sequence sequence_length
        batch_size first_service absence balks choice copy
    """,
    flags="""
        discouraged whole_batches jockeying fresh picks_first forks synchronized named_servers
        preemptive watched
    """,
)
# Servers that share a line: a whole station, one server with a line of its own, or a branch.
DESK = _record(
    reals="""
        speed queued_work race pace slowdown progress lag updated staffed staffed_time staffed_since
    """,
    counts="on_duty overtime busy blocked waiting awake away rested",
    links="""
        station line last queued serving sharers timed absences service shuffle next_unsettled
    """,
    flags="unsettled",
)
# Servers are told apart only where their speeds differ, or a trace asks which was used.
SERVER = _record(reals="speed", links="number", flags="busy")

# What is summed at a class's visits to a station, and over a class's ways through the network.
TALLY_FIELDS = """
    present waiting serving held completed offered lost stays waits responses delayed abandoned
    served_waits
"""
TALLY = _record(reals=TALLY_FIELDS)
# A class at a station.
CELL = _record(
    links="station group arrivals service patience routing routes route_count last",
    flags="follows_sequence",
)
GROUP = _record(
    reals="priority visits",
    links="reference think itinerary wander",
    flags="closed is_source",
)
LEVEL = _record(reals="since", counts="present")
SOURCE = _record(counts="cursor end")
# One stay that has ended, at a cell or (past the last cell) in the whole network.
# A trace also has each loss, as a stay whose `ordinal` is `NONE`.
STAY = _record(
    reals="wait response arrived started departed",
    counts="ordinal",
    links="tally server desk customer",
)

# `chores` counts the timers of shifts and vacations, which go on whether or not anyone comes.
CONTROL = _record(
    reals="now tie until",
    counts="""
        count most_count steps tickets timers chores stays free_count least_free states customers
    """,
    links="free moving leaving batch unsettled",
    flags="""
        upkeep slotted late_arrivals logging until_empty draining given_times one_station plain
    """,
)


class Sim(NamedTuple):
    control: Records
    """One record."""
    tokens: Records
    calendar: Records
    stations: Records
    desks: Records
    servers: Records
    cells: Records
    """By station, then class."""
    groups: Records
    """The classes."""
    tallies: Records
    """The cells, then the classes."""
    levels: Records
    """The system, the classes, the stations, then the cells."""
    state_times: Records
    """For each level, the time with 0, 1, ... present, and last with `control.states` or more."""
    sources: Records
    variates: Records
    table: Records
    """Lists of numbers that records point into: routes, factors, shifts and the like."""
    stays: Records
