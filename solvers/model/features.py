"""What sets a model apart from M/M/1. A method runs only if it covers every feature present."""

from enum import StrEnum


class Feature(StrEnum):
    """Each value completes the sentence "The model has ..."."""

    SEVERAL_SERVERS = "several servers"
    INFINITE_SERVERS = "infinite servers"
    FINITE_BUFFER = "a finite buffer"
    NO_WAITING_ROOM = "no waiting room"
    FINITE_SOURCE = "a finite source"
    GENERAL_ARRIVALS = "arrivals that are not Poisson"
    CORRELATED_ARRIVALS = "correlated arrivals"
    SCHEDULE = "a rate of arrivals that changes with time"
    GENERAL_SERVICE = "service that is not exponential"
    INSENSITIVE_SERVICE = (
        "service that is not exponential at a delay, sharing or preemptive station"
    )
    OPEN = "customers who come from outside the network"
    CLOSED = "a population that goes round the network"
    SEVERAL_CLASSES = "several classes"
    SERVICE_BY_CLASS = "service that differs by class at a station with a line"
    PATIENCE = "abandonment"
    GENERAL_PATIENCE = "patience that is not exponential"
    LCFS_PREEMPTIVE_PATIENCE = "abandonment that spares those who have been displaced"
    BALKING = "balking"
    BATCHES = "batch arrivals"
    MULTIPLE_VACATIONS = "multiple vacations"
    SINGLE_VACATION = "single vacations"
    SETUP = "setup times"
    THRESHOLD = "a threshold for starting service"
    FIRST_SERVICE = "an exceptional first service"
    LOAD_FACTORS = "service that depends on the load"
    INITIAL_CUSTOMERS = "customers present at time 0"
    SHIFTS = "a shift plan"
    SPEEDS = "server speeds"
    SEPARATE_LINES = "a line for each server"
    JOCKEYING = "jockeying"
    ROUTE_SEQUENCE = "a fixed sequence of destinations"
    FORK_JOIN = "a fork-join station"
    SPLIT_MERGE = "a fork-join station without synchronising queues"
    MULTIPLICATION = "customers who multiply"
    REJECT = "rejection at a full station"
    AFTER_SERVICE = "blocking after service"
    BEFORE_SERVICE = "blocking before service"
    REPEAT_RANDOM = "repeated service with a fresh destination"
    REPEAT_FIXED = "repeated service with a fixed destination"
    SLOTTED = "slotted time"
    LCFS = "last-come first-served order"
    LCFS_PREEMPTIVE = "preemptive last-come first-served order"
    RANDOM = "random order"
    PROCESSOR_SHARING = "processor sharing"
    PRIORITY = "non-preemptive priorities"
    PRIORITY_RESUME = "preemptive-resume priorities"
    PRIORITY_RESTART = "preemptive-restart priorities"
    SHORTEST_JOB = "shortest-job-first order"
    SHORTEST_REMAINING = "shortest-remaining-time order"


# The features of a model, each with a JSON Pointer to a field of the request that brings it.
Features = dict[Feature, str]
