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
    GENERAL_SERVICE = "service that is not exponential"
    GENERAL_DELAY = "a delay station whose time is not exponential"


# The features of a model, each with a JSON Pointer to a field of the request that brings it.
Features = dict[Feature, str]
